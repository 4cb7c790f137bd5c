import type { AuditDigest, AuditReport, AuditReportEntry, Page, PageQuery } from '@hierwatch/contracts';
import { z } from 'zod';
import type { Caller } from '../../access/caller.ts';
import { isLimited, limitOfLabel, owns } from '../../access/caller.ts';
import type { Context } from '../../platform/context.ts';
import { readCursor, toPage } from '../../platform/http/paging.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { DAY, LAST_MOMENT } from '../../platform/time.ts';
import { controlsCsv } from './controls-csv.ts';
import { snapshotCsv } from './csv.ts';
import { readChunks } from './document.ts';

/** The `entry` of a report that is still being written. */
export const UNSEALED = '';
/** A report that is still unsealed after this long is what a crash left behind. */
export const ABANDONED_AFTER = DAY;

const SEALED = { entry: { not: UNSEALED } };
const keySchema = z.tuple([z.int().min(0).max(LAST_MOMENT), z.string()]);

type Reader = Pick<Context, 'database'>;

function labelOf({ entry }: { entry: string }): string | null {
  return (JSON.parse(entry) as AuditReportEntry).label;
}

function isOwn(caller: Caller, row: { entry: string }): boolean {
  return owns(caller, limitOfLabel(labelOf(row)));
}

export async function listAuditReports(
  caller: Caller,
  { database }: Reader,
  query: PageQuery & { label?: string | undefined },
): Promise<Page<AuditReportEntry>> {
  const key = readCursor(query.cursor, keySchema);
  const after = key && {
    OR: [{ periodTo: { lt: new Date(key[0]) } }, { periodTo: new Date(key[0]), id: { lt: key[1] } }],
  };
  const rows = await database.read.auditReport.findMany({
    where: { ...SEALED, ...after },
    select: { id: true, periodTo: true, entry: true },
    orderBy: [{ periodTo: 'desc' }, { id: 'desc' }],
    take: isLimited(caller) || query.label ? undefined : query.limit + 1,
  });
  return toPage(
    rows.filter((row) => isOwn(caller, row) && (!query.label || labelOf(row) === query.label)),
    query.limit,
    (row) => [row.periodTo.getTime(), row.id],
    (row) => JSON.parse(row.entry) as AuditReportEntry,
  );
}

export async function readAuditReport(caller: Caller, { database }: Reader, id: string): Promise<AuditReport> {
  const row = await database.read.auditReport.findFirst({ where: { id, ...SEALED } });
  if (!row || !isOwn(caller, row)) throw new HttpError(404, 'No audit report has this id.');
  return { ...(JSON.parse(row.digest) as AuditDigest), sha256: (JSON.parse(row.entry) as AuditReportEntry).sha256 };
}

/** The bytes that the report's SHA-256 is of. Each piece is whole UTF-8. */
export async function* reportJson(caller: Caller, context: Reader, id: string): AsyncGenerator<Buffer> {
  await readAuditReport(caller, context, id);
  yield* readChunks(context.database.read, id);
}

export async function* reportCsv(caller: Caller, context: Reader, id: string): AsyncGenerator<string> {
  yield* snapshotCsv(context.database.read, await readAuditReport(caller, context, id));
}

export async function* reportControlsCsv(caller: Caller, context: Reader, id: string): AsyncGenerator<string> {
  yield* controlsCsv(context.database.read, await readAuditReport(caller, context, id));
}
