// Where the horizon goes next. A wrong clock must not be able to wipe history.

import { RETENTION_ROW, readHorizon } from '../../fleet/history/horizon.ts';
import type { Queries } from '../../platform/database/database.ts';
import { after, DAY } from '../../platform/time.ts';
import { ABANDONED_AFTER, UNSEALED } from '../../reporting/reports/queries.ts';

/** However far the clock has jumped, a day's pruning takes no more history than this. */
const LONGEST_STEP = 7 * DAY;
/** How long before `dueAfter` a schedule's first period can begin. */
const FIRST_PERIOD = 8 * DAY;

import type { RetentionContext } from '../context.ts';

export async function isReportUnderWay(queries: Queries, now: Date): Promise<boolean> {
  const createdAt = { gte: after(now, -ABANDONED_AFTER), lte: after(now, ABANDONED_AFTER) };
  return (await queries.auditReport.count({ where: { entry: UNSEALED, createdAt } })) > 0;
}

/** Moves the horizon forward to `wanted`, or as near as the weekly reports that are still to be made allow. */
export async function moveHorizon(queries: Queries, wanted: Date, now: Date): Promise<void> {
  const schedules = await queries.reportSchedule.findMany({ select: { coveredUntil: true, dueAfter: true } });
  const starts = schedules.map(({ coveredUntil, dueAfter }) => coveredUntil ?? after(dueAfter, -FIRST_PERIOD));
  const horizon = new Date(Math.min(...[wanted, ...starts].map(Number)));
  const before = await readHorizon(queries);
  if (before && horizon <= before) return;
  const update = { horizon, movedAt: now, pruned: false };
  await queries.retention.upsert({ where: RETENTION_ROW, create: { ...RETENTION_ROW, ...update }, update });
}

/** A scan counts at its host's time where that can be right, so the latest one is a second opinion on the date. */
async function nextHorizon(queries: Queries, retentionDays: number, now: Date): Promise<Date | undefined> {
  const first = await queries.scan.findFirst({ select: { scannedAt: true }, orderBy: { id: 'asc' } });
  const latest = await queries.scan.findFirst({
    where: { outcome: 'applied' },
    select: { scannedAt: true },
    orderBy: { id: 'desc' },
  });
  if (!first || !latest) return undefined;
  const start = ((await readHorizon(queries)) ?? first.scannedAt).getTime();
  const today = Math.min(now.getTime(), latest.scannedAt.getTime());
  const next = Math.min(today - retentionDays * DAY, start + LONGEST_STEP);
  const midnight = Math.floor(next / DAY) * DAY;
  return midnight > start ? new Date(midnight) : undefined;
}

/** Once a day, on whichever server comes first. */
export async function advanceHorizon({ database, clock, retentionDays }: RetentionContext): Promise<void> {
  const now = clock();
  async function sinceLastMove(queries: Queries): Promise<number> {
    const row = await queries.retention.findUnique({ where: RETENTION_ROW });
    return row ? now.getTime() - row.movedAt.getTime() : DAY;
  }

  if (Math.abs(await sinceLastMove(database.read)) < DAY) return;
  const next = await nextHorizon(database.read, retentionDays, now);
  await database.write(async (queries) => {
    const since = await sinceLastMove(queries);
    if (Math.abs(since) < DAY || (await isReportUnderWay(queries, now))) return;
    const create = { ...RETENTION_ROW, movedAt: now, pruned: true };
    await queries.retention.upsert({ where: RETENTION_ROW, create, update: { movedAt: now } });
    // A clock that was set back starts a new day, and earns no step.
    if (next && since > 0) await moveHorizon(queries, next, now);
  });
}
