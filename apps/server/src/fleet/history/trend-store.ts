// Whatever rewrites history drops the stored days that it reaches, in the same transaction.
import type { Queries } from '../../platform/database/database.ts';
import { DAY } from '../../platform/time.ts';

export function midnightBefore(moment: Date): Date {
  return new Date(moment.getTime() - (moment.getTime() % DAY));
}

export async function forgetDaysFrom(queries: Queries, from: Date): Promise<void> {
  await queries.trendDay.deleteMany({ where: { at: { gte: from } } });
}

/** A report that waited out an outage keeps its date, and so ends a silence in the past. */
export async function forgetDaysAfterLateScan(queries: Queries, scannedAt: Date, now: Date): Promise<void> {
  if (scannedAt < midnightBefore(now)) await forgetDaysFrom(queries, scannedAt);
}
