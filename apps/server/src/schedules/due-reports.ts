import type { AppContext } from '../context.ts';
import type { ReportSchedule } from '../generated/prisma/client.ts';
import { queueReport } from '../outbox/queue.ts';
import { createAuditReport } from '../reports/create.ts';
import { after, DAY } from '../time.ts';
import { nextOccurrence, occurrenceBefore } from './calendar.ts';
import { destinationsOf, readSchedules, weeklyTimeOf } from './store.ts';

/** The schedule was changed, or served by another run, while its report was being worked out. */
class Overtaken extends Error {}

/** The report, the schedule's progress and the deliveries are stored together, so a crash repeats or loses none. */
async function catchUp(context: AppContext, schedule: ReportSchedule, signal?: AbortSignal): Promise<void> {
  const weekly = weeklyTimeOf(schedule, context);
  const { id, label } = schedule;
  let { coveredUntil, dueAfter } = schedule;
  for (
    let to = nextOccurrence(weekly, dueAfter);
    to <= context.clock() && !signal?.aborted;
    to = nextOccurrence(weekly, dueAfter)
  ) {
    const from = coveredUntil ?? occurrenceBefore(weekly, to);
    const request = { from, to, label, timeZone: weekly.timeZone, createdBy: 'schedule', scheduleId: id };
    const where = { id, label, dueAfter };
    // A day's margin: the same wall-clock time comes again when the clocks go back, or the server's time zone changes.
    [coveredUntil, dueAfter] = [to, after(to, DAY)];
    await createAuditReport(context, request, async (queries, report) => {
      const { count } = await queries.reportSchedule.updateMany({ where, data: { coveredUntil, dueAfter } });
      if (count === 0) throw new Overtaken();
      await queueReport(queries, report, destinationsOf(schedule), context.clock());
    });
  }
}

/** Makes every weekly report that has fallen due, also those missed while the server was down. */
export async function makeDueReports(context: AppContext, signal?: AbortSignal): Promise<void> {
  const failures: unknown[] = [];
  for (const schedule of await readSchedules(context)) {
    await catchUp(context, schedule, signal).catch((error: { code?: string }) => {
      // P2002: another run stored this period's report first.
      if (!(error instanceof Overtaken) && error.code !== 'P2002') failures.push(error);
    });
  }
  if (failures.length > 0) throw failures[0];
}
