import type { Host } from '../../generated/prisma/client.ts';
import { DAY, MINUTE } from '../../platform/time.ts';

/** All times are in milliseconds. `finishedAt` is by the host's clock, the others by the server's. */
export interface ReportTime {
  sequence?: number | undefined;
  finishedAt: number;
}

export interface HostTimeline {
  enrolledAt: number;
  latest?: (ReportTime & { scannedAt: number }) | undefined;
}

export const ORDINARY_SKEW = 5 * MINUTE;
/** A step back of more than this, to a time that cannot be right, is a reset clock and not a late delivery. */
const CLOCK_RESET = 30 * DAY;

export type TimelineColumns = Pick<Host, 'enrolledAt' | 'lastScannedAt' | 'lastFinishedAt' | 'lastSequence'>;

export function timelineOf({ enrolledAt, lastScannedAt, lastFinishedAt, lastSequence }: TimelineColumns): HostTimeline {
  if (lastScannedAt === null || lastFinishedAt === null) return { enrolledAt: enrolledAt.getTime() };
  const sequence = lastSequence === null ? undefined : Number(lastSequence);
  const latest = { sequence, finishedAt: Date.parse(lastFinishedAt), scannedAt: lastScannedAt.getTime() };
  return { enrolledAt: enrolledAt.getTime(), latest };
}

/** Whether a report was made after the host's latest one. */
export function isNewest(report: ReportTime, { enrolledAt, latest }: HostTimeline, now: number): boolean {
  if (!latest) return true;
  if (report.sequence !== undefined && latest.sequence !== undefined && report.sequence !== latest.sequence) {
    return report.sequence > latest.sequence;
  }
  const stepBack = latest.finishedAt - report.finishedAt;
  if (stepBack <= 0) return true;

  const isAhead = report.finishedAt > now + ORDINARY_SKEW;
  const wasAhead = latest.finishedAt > latest.scannedAt + ORDINARY_SKEW;
  if (wasAhead && !isAhead && report.finishedAt >= latest.scannedAt - ORDINARY_SKEW) return true;
  return stepBack > CLOCK_RESET && (isAhead || report.finishedAt < enrolledAt - CLOCK_RESET);
}

/**
 * The moment at which the newest report counts. The host is believed where it can be right, so that a report that
 * waited out an outage keeps its date. Otherwise it counts on arrival. A host's history never runs backwards.
 */
export function effectiveTime({ finishedAt }: ReportTime, { enrolledAt, latest }: HostTimeline, now: number): number {
  const earliest = latest?.scannedAt ?? enrolledAt;
  return finishedAt > earliest && finishedAt <= now ? finishedAt : Math.max(now, earliest);
}
