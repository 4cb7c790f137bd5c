import type { Sender } from '../fleet/hosts/machines.ts';
import { MINUTE } from '../platform/time.ts';

/** Less than this changes no verdict: files are judged by ages of days. */
const TOLERANCE = 10 * MINUTE;

/**
 * How many seconds the host's clock was ahead of the server's, or nothing if it was about right. A scan from the future
 * proves that. An old one may only have waited in the spool, so a slow clock shows only in the time of sending.
 */
export function clockSkewOf({ clockAt, arrivedAt }: Sender, finishedAt: string): number | undefined {
  const ahead = Date.parse(finishedAt) - arrivedAt;
  const skew = ahead > TOLERANCE ? ahead : (clockAt ?? arrivedAt) - arrivedAt;
  return Math.abs(skew) > TOLERANCE ? Math.round(skew / 1000) : undefined;
}
