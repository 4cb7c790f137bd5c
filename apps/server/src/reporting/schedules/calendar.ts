import { Cron } from 'croner';
import { after, DAY } from '../../platform/time.ts';

export interface WeeklyTime {
  /** 1 is Monday. */
  weekday: number;
  /** HH:MM */
  time: string;
  timeZone: string;
}

/** The first time after `moment` that the wall clock reaches it. A time that daylight saving skips comes an hour later. */
export function nextOccurrence({ weekday, time, timeZone }: WeeklyTime, moment: Date): Date {
  const [hour, minute] = time.split(':').map(Number);
  const next = new Cron(`${minute} ${hour} * * ${weekday % 7}`, { timezone: timeZone }).nextRun(moment);
  if (!next) throw new Error(`weekday ${weekday} at ${time} never comes in ${timeZone}`);
  return next;
}

export function occurrenceBefore(weekly: WeeklyTime, occurrence: Date): Date {
  return nextOccurrence(weekly, after(occurrence, -8 * DAY));
}
