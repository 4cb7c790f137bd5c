import type { AuditEntry, AuditLogQuery, Page } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { ownedRows } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { readCursor, rowIdSchema, toPage } from '../../platform/http/paging.ts';
import { toMoment } from '../../platform/time.ts';
import type { AuditLimit } from './statements.ts';
import { type AuditRow, selectAuditActions, selectAuditEntries } from './statements.ts';

function describeEntry({ at, details, ...entry }: AuditRow): AuditEntry {
  return { ...entry, at: new Date(at).toISOString(), details: JSON.parse(details) };
}

async function limitFor(caller: Caller, queries: Queries): Promise<AuditLimit | undefined> {
  const hosts = hostSetOf(caller);
  const { labels } = await ownedRows(caller, queries, 'AuditEntry');
  return hosts && { hosts, labels: labels?.in ?? [] };
}

export async function listAuditEntries(
  caller: Caller,
  { database }: Context,
  query: AuditLogQuery,
): Promise<Page<AuditEntry>> {
  const { cursor, limit, ...filters } = query;
  const [from, before] = [query.from, query.before].map((time) => (time ? toMoment(time) : undefined));
  const selection = {
    ...filters,
    from,
    before,
    belowId: readCursor(cursor, rowIdSchema),
    within: await limitFor(caller, database.read),
  };
  return toPage(await selectAuditEntries(database.read, selection, limit + 1), limit, ({ id }) => id, describeEntry);
}

export async function listAuditActions(caller: Caller, { database }: Context): Promise<Page<string>> {
  return { items: await selectAuditActions(database.read, await limitFor(caller, database.read)), nextCursor: null };
}
