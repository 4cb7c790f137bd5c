const FIRST_MS = 5000;
const LONGEST_MS = 15 * 60_000;
const LONGEST_RETRY_AFTER_MS = 6 * 3_600_000;

/** The wait after `failures` failures in a row. It has random jitter, so that hosts do not all retry at once. */
export function backOffMs(failures: number, retryAfterMs?: number): number {
  const spread = 1 + Math.random() / 2;
  if (retryAfterMs !== undefined) return Math.min(Math.max(retryAfterMs, 1000), LONGEST_RETRY_AFTER_MS) * spread;
  return Math.min(FIRST_MS * 2 ** Math.max(failures - 1, 0), LONGEST_MS) * spread;
}

/** Retry-After is a number of seconds, or a date. */
export function parseRetryAfter(header: unknown, now: number = Date.now()): number | undefined {
  if (typeof header !== 'string') return undefined;
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - now;
  return Number.isNaN(wait) ? undefined : Math.max(wait, 0);
}
