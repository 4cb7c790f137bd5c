import { WAITING_FOR_AGENTS } from '@hierwatch/contracts';
import { readHorizon } from '../../fleet/history/horizon.ts';
import type { ReportSchedule } from '../../generated/prisma/client.ts';
import { after, DAY } from '../../platform/time.ts';
import type { ReportingContext } from '../context.ts';
import { queueReport } from '../outbox/queue.ts';
import { createAuditReport } from '../reports/create.ts';
import { nextOccurrence, occurrenceBefore } from './calendar.ts';
import { withLease } from './lease.ts';
import { awaitsSpools } from './outage.ts';
import { destinationsOf, readSchedules, weeklyTimeOf } from './store.ts';

/** The schedule was changed, or served by another run, while its report was being worked out. */
class Overtaken extends Error {}

/** The end of the schedule's next period, if its report can be made now. */
async function dueEnd(context: ReportingContext, schedule: ReportSchedule): Promise<Date | undefined> {
  const to = nextOccurrence(weeklyTimeOf(schedule, context), schedule.dueAfter);
  return to <= context.clock() && !(await awaitsSpools(context, to)) ? to : undefined;
}

/** The report, the schedule's progress and the deliveries are stored together, so a crash repeats or loses none. */
async function makeReport(
  context: ReportingContext,
  schedule: ReportSchedule,
  to: Date,
  signal?: AbortSignal,
): Promise<void> {
  const weekly = weeklyTimeOf(schedule, context);
  const { id, label, coveredUntil, dueAfter } = schedule;
  const start = coveredUntil ?? occurrenceBefore(weekly, to);
  // Pruning waits for schedules, so only a schedule made under a wrong clock can begin behind the horizon.
  const horizon = await readHorizon(context.database.read);
  const from = horizon && start < horizon ? horizon : start;
  const where = { id, label, dueAfter };
  // A day's margin: the same wall-clock time comes again when the clocks go back, or the server's time zone changes.
  const data = { coveredUntil: to, dueAfter: after(to, DAY) };
  if (from > to) {
    await context.database.write(({ reportSchedule }) => reportSchedule.updateMany({ where, data }));
    return;
  }
  const order = { from, to, label, timeZone: weekly.timeZone, createdBy: 'schedule', scheduleId: id, signal };
  await createAuditReport(context, order, async (queries, report) => {
    const { count } = await queries.reportSchedule.updateMany({ where, data });
    if (count === 0) throw new Overtaken();
    await queueReport(queries, report, destinationsOf(schedule), context.clock());
  });
}

/** Reads the schedule afresh each time, since another server may just have served it. */
async function catchUp(context: ReportingContext, id: string, signal?: AbortSignal): Promise<void> {
  while (!signal?.aborted) {
    const schedule = await context.database.read.reportSchedule.findUnique({ where: { id } });
    const to = schedule && (await dueEnd(context, schedule));
    if (!schedule || !to) return;
    await makeReport(context, schedule, to, signal);
  }
}

/** Makes every weekly report that has fallen due, also those missed while no server was running. */
export async function makeDueReports(
  context: ReportingContext,
  signal?: AbortSignal,
  warn?: (message: string) => void,
): Promise<void> {
  const failures: unknown[] = [];
  for (const schedule of await readSchedules(context)) {
    if (signal?.aborted) continue;
    if (!(await dueEnd(context, schedule))) {
      const isLate = nextOccurrence(weeklyTimeOf(schedule, context), schedule.dueAfter) <= context.clock();
      if (isLate) warn?.(`The weekly report of ${schedule.label ?? 'the fleet'} is due. ${WAITING_FOR_AGENTS}`);
      continue;
    }
    const work = (): Promise<void> => catchUp(context, schedule.id, signal);
    await withLease(context, `report ${schedule.id}`, work).catch((error: { code?: string }) => {
      // P2002: another run stored this period's report first.
      if (!(error instanceof Overtaken) && error.code !== 'P2002') failures.push(error);
    });
  }
  if (failures.length > 0) throw failures[0];
}
