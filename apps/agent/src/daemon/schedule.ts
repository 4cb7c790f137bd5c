export interface ScheduleSettings {
  intervalSeconds: number;
  jitterSeconds: number;
}

const FIRST_RETRY_SECONDS = 300;

/** The time from the end of one scan to the start of the next. `jitterFraction` is from 0 to 1. */
export function pauseMs(
  { intervalSeconds, jitterSeconds }: ScheduleSettings,
  failures: number,
  jitterFraction: number,
): number {
  const retrySeconds = failures > 0 ? FIRST_RETRY_SECONDS * 2 ** (failures - 1) : Number.POSITIVE_INFINITY;
  return 1000 * Math.min(intervalSeconds + jitterFraction * jitterSeconds, retrySeconds);
}

/**
 * How much of the interval a restarted daemon counts as elapsed. An overdue scan still waits for its jitter, so that a
 * fleet that boots together does not scan together. A last scan dated in the future counts as overdue.
 */
export function elapsedMs({ intervalSeconds }: ScheduleSettings, lastScanAt: number, now: number): number {
  const elapsed = now - lastScanAt;
  return elapsed >= 0 ? Math.min(elapsed, 1000 * intervalSeconds) : 1000 * intervalSeconds;
}
