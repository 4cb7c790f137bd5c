import { randomUUID } from 'node:crypto';
import { type AuditDigest, type AuditReportEntry, auditReportEntrySchema } from '@hierwatch/contracts';
import { requireHistoryAt } from '../../fleet/history/horizon.ts';
import { applyWaivers } from '../../fleet/waivers/apply.ts';
import type { Database, Queries } from '../../platform/database/database.ts';
import { isDemo } from '../../platform/demo.ts';
import { after } from '../../platform/time.ts';
import type { HistoryContext } from '../../views/overview/past.ts';
import { storeDocument } from './composer.ts';
import { deleteChunks } from './document.ts';
import { checkPeriod, type Period } from './period.ts';
import { ABANDONED_AFTER, UNSEALED } from './queries.ts';

const FORMAT_VERSION = 1;

export interface ReportOrder extends Period {
  timeZone: string;
  createdBy: string;
  scheduleId?: string | null | undefined;
  /** Stops the work, and nothing is kept. */
  signal?: AbortSignal | undefined;
}

/** Once marked, the report can no longer be sealed, should another server still be at work on it. */
const DISCARDED = 'discarded';

async function discard(database: Database, id: string): Promise<void> {
  const where = { id, entry: UNSEALED };
  const { count } = await database.write(({ auditReport }) =>
    auditReport.updateMany({ where, data: { digest: DISCARDED } }),
  );
  if (count === 0) return;
  await deleteChunks(database, id);
  await database.write(({ auditReport }) => auditReport.deleteMany({ where }));
}

async function discardAbandoned(database: Database, now: Date): Promise<void> {
  const where = { entry: UNSEALED, createdAt: { lt: after(now, -ABANDONED_AFTER) } };
  for (const { id } of await database.read.auditReport.findMany({ where, select: { id: true } })) {
    await discard(database, id);
  }
}

/**
 * Writes the report a few chunks at a time, so that uploads never wait for long. Nobody sees it until the last
 * transaction seals it, and `alsoStore` runs in that one. Until then, the retention horizon stays where it is.
 */
export async function createAuditReport(
  context: HistoryContext,
  order: ReportOrder,
  alsoStore?: (queries: Queries, entry: AuditReportEntry) => Promise<void>,
): Promise<AuditReportEntry> {
  const { database, clock } = context;
  const createdAt = clock();
  const period = checkPeriod(order, createdAt);
  const id = randomUUID();
  await applyWaivers(context);
  await discardAbandoned(database, createdAt);
  await database.write(async (queries) => {
    await requireHistoryAt(queries, period.from, "The period's start");
    await queries.auditReport.create({
      data: { id, periodFrom: period.from, periodTo: period.to, createdAt, entry: UNSEALED, digest: UNSEALED },
    });
  });

  try {
    const heading = {
      formatVersion: FORMAT_VERSION,
      id,
      from: period.from.toISOString(),
      to: period.to.toISOString(),
      timeZone: order.timeZone,
      label: period.label,
      createdAt: createdAt.toISOString(),
      createdBy: order.createdBy,
      demo: await isDemo(database.read),
    } as const;
    const { figures, sha256 } = await storeDocument(context, { heading, period }, order.signal);
    const digest: AuditDigest = { ...heading, ...figures };
    const entry = auditReportEntrySchema.parse({ ...digest, sha256 });
    const data = { scheduleId: order.scheduleId, entry: JSON.stringify(entry), digest: JSON.stringify(digest) };
    await database.write(async (queries) => {
      const { count } = await queries.auditReport.updateMany({ where: { id, digest: UNSEALED }, data });
      if (count === 0) throw new Error('The report was taken for abandoned, since the clock moved on by over a day.');
      await alsoStore?.(queries, entry);
    });
    return entry;
  } catch (error) {
    // Should this fail too, a later report clears up, and the first error is the one that explains.
    await discard(database, id).catch(() => undefined);
    throw error;
  }
}
