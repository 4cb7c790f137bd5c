import { createHash, randomUUID } from 'node:crypto';
import { type AuditDigest, type AuditReportEntry, auditReportEntrySchema } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import type { HistoryContext } from '../overview/past.ts';
import { isDemo } from '../status/instance.ts';
import { after, DAY } from '../time.ts';
import { lapseWaivers } from '../waivers/lapse.ts';
import { readChunks, storeDigest } from './document.ts';
import { checkPeriod, type Period } from './period.ts';
import { UNSEALED } from './queries.ts';
import { takeSnapshot } from './snapshot.ts';

const FORMAT_VERSION = 1;

export interface ReportOrder extends Period {
  timeZone: string;
  createdBy: string;
  scheduleId?: string | null | undefined;
}

async function hashDocument(queries: Queries, id: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of readChunks(queries, id)) hash.update(chunk);
  return hash.digest('hex');
}

/**
 * Writes the report chunk by chunk, so that uploads never wait for long. Nobody sees it until the last transaction
 * seals it, and `alsoStore` runs in that one.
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
  await lapseWaivers(context);
  await database.write(async ({ auditReport }) => {
    // What a crash left behind.
    await auditReport.deleteMany({ where: { entry: UNSEALED, createdAt: { lt: after(createdAt, -DAY) } } });
    await auditReport.create({
      data: { id, periodFrom: period.from, periodTo: period.to, createdAt, entry: UNSEALED, digest: UNSEALED },
    });
  });

  try {
    const digest: AuditDigest = {
      formatVersion: FORMAT_VERSION,
      id,
      from: period.from.toISOString(),
      to: period.to.toISOString(),
      timeZone: order.timeZone,
      label: period.label,
      createdAt: createdAt.toISOString(),
      createdBy: order.createdBy,
      demo: await isDemo(database.read),
      ...(await takeSnapshot(context, id, period)),
    };
    await storeDigest(database, id, digest);
    const entry = auditReportEntrySchema.parse({ ...digest, sha256: await hashDocument(database.read, id) });
    await database.write(async (queries) => {
      const data = { scheduleId: order.scheduleId, entry: JSON.stringify(entry), digest: JSON.stringify(digest) };
      await queries.auditReport.update({ where: { id }, data, select: { id: true } });
      await alsoStore?.(queries, entry);
    });
    return entry;
  } catch (error) {
    // Should this fail too, a later report clears up, and the first error is the one that explains.
    await database.write(({ auditReport }) => auditReport.deleteMany({ where: { id } })).catch(() => undefined);
    throw error;
  }
}
