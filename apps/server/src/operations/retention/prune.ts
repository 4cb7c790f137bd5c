import { RETENTION_ROW, readHorizon } from '../../fleet/history/horizon.ts';
import { COMMAND_LINE, recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import { after, DAY } from '../../platform/time.ts';
import { withLease } from '../../reporting/schedules/lease.ts';
import type { RetentionContext } from '../context.ts';
import { advanceHorizon, isReportUnderWay, moveHorizon } from './advance.ts';
import { type Pruned, pruneHistory, pruneSignIns } from './old-rows.ts';
import { pruneParts } from './parts.ts';
import type { Run } from './steps.ts';

const SHORTEST_RETENTION_DAYS = 90;
const SWEEP_INTERVAL = 7 * DAY;

/** A run that is cut short is taken up again, since `pruned` is set last. */
async function pruneTo(run: Run, horizon: Date): Promise<Pruned> {
  const pruned = await pruneHistory(run, horizon);
  await run.database.write(({ retention }) => retention.updateMany({ where: { horizon }, data: { pruned: true } }));
  return pruned;
}

async function sweep(run: Run, now: Date): Promise<void> {
  await pruneParts(run);
  await run.database.write(({ retention }) => retention.updateMany({ data: { sweptAt: now } }));
}

/** The job. Nearly always it finds nothing to do, with a few small reads. */
export async function pruneDue(context: RetentionContext, signal?: AbortSignal): Promise<void> {
  const { database, clock } = context;
  const run = { database, signal };
  await pruneSignIns(run, clock());
  await advanceHorizon(context);
  const state = await database.read.retention.findUnique({ where: RETENTION_ROW });
  if (!state?.horizon) return;
  const { horizon, pruned, sweptAt } = state;
  const isSwept = sweptAt !== null && Math.abs(clock().getTime() - sweptAt.getTime()) < SWEEP_INTERVAL;
  if (pruned && isSwept) return;
  await withLease(context, 'retention', async () => {
    if (!pruned) await pruneTo(run, horizon);
    if (!isSwept) await sweep(run, clock());
  });
}

/** For an admin who names the moment, and so needs no guard against the clock. */
export async function pruneBefore({ database, clock }: Context, wanted: Date): Promise<Pruned & { horizon: Date }> {
  const now = clock();
  const latest = after(now, -SHORTEST_RETENTION_DAYS * DAY);
  if (wanted > latest) {
    throw new Error(
      `the last ${SHORTEST_RETENTION_DAYS} days are always kept: give a time up to ${latest.toISOString()}`,
    );
  }
  if (wanted.getTime() < 0) throw new Error('nothing is recorded before 1970');
  const horizon = await database.write(async (queries) => {
    if (await isReportUnderWay(queries, now)) {
      throw new Error('an audit report is being made, or was cut short within the last day: try again later');
    }
    await moveHorizon(queries, wanted, now);
    const reached = (await readHorizon(queries)) as Date;
    const subject = `History before ${reached.toISOString()}`;
    await recordChange(queries, { at: now, actor: COMMAND_LINE, action: 'history.prune', subject });
    return reached;
  });
  const pruned = await pruneTo({ database }, horizon);
  await sweep({ database }, now);
  return { ...pruned, horizon };
}
