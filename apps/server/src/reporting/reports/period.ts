import { HttpError } from '../../platform/http/problem.ts';
import { after, MINUTE } from '../../platform/time.ts';

/** From just after `from` up to and including `to`. */
export interface Period {
  from: Date;
  to: Date;
  /** NAME=VALUE, as assigned by a person. */
  label: string | null;
}

const CLOCK_SKEW = 2 * MINUTE;

/** An end that is only just ahead comes from a caller whose clock is fast, and becomes `now`. */
export function checkPeriod({ from, to, label }: Period, now: Date): Period {
  if (Number.isNaN(from.getTime() + to.getTime())) throw new HttpError(400, 'The period needs two valid dates.');
  if (to < from) throw new HttpError(400, 'The period ends before it begins.');
  if (to > after(now, CLOCK_SKEW) || from > now) {
    throw new HttpError(400, `The period ends in the future. The server's time is ${now.toISOString()}.`);
  }
  if (from.getTime() < 0) throw new HttpError(400, 'The period cannot begin before 1970.');
  return { from, to: to > now ? now : to, label };
}

export function isNew({ firstSeenAt }: { firstSeenAt: number }, { from }: Period): boolean {
  return firstSeenAt > from.getTime();
}
