// A stale entry as a finding. The text names no distance from today, so it stays the same while the entry does.
import { type Bytes, formatSize } from '@hierwatch/contracts';
import type { Facts, Observation } from '../../rule.ts';
import { counted, describeAge } from './ages.ts';
import { shellPath } from './shell-path.ts';
import type { StaleEntry } from './stale-tally.ts';

type Wording = Pick<Observation, 'message' | 'advice' | 'severity'>;

const [FIRST_TIME, LAST_TIME] = [Date.parse('0001-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59Z')];

/** Any user can date a file outside the years that a Date can show. */
export function isoTime(microseconds: number): string {
  return new Date(Math.min(Math.max(microseconds / 1000, FIRST_TIME), LAST_TIME)).toISOString();
}

function aboutFutureDates({ path, futureDated, futureExample }: StaleEntry): Bytes {
  if (futureDated === 0) return '';
  if (futureExample === path && futureDated === 1)
    return ' It is dated in the future, and this date keeps cleanup away.';
  const others = futureDated > 1 ? ` and ${futureDated - 1} more are` : ' is';
  return ` ${futureExample}${others} dated in the future, and this date keeps cleanup away.`;
}

function adviceOnFutureDates({ path, futureExample = path }: StaleEntry, facts: Facts): Bytes {
  const reset = `touch -c -h -- ${shellPath(facts, futureExample)}`;
  return `Move it elsewhere if it is still needed, or else delete it. To leave it to cleanup, reset each future date, as in: ${reset}`;
}

function privateLeftover(stale: StaleEntry, unused: Bytes, usualAdvice: Bytes, facts: Facts): Wording {
  const { path, devices, inUse } = stale;
  const message = `This is a leftover in a private directory of root, so nobody else can reach it. It holds something that has ${unused}.`;
  if (devices === 0) return { message: message + aboutFutureDates(stale), advice: usualAdvice };
  const check = 'Make sure that no program uses it and that nothing is mounted in it.';
  return {
    message: `${message} Cleanup cannot finish: it never removes device nodes, and there ${devices === 1 ? 'is 1' : `are ${devices}`} here.`,
    advice: inUse
      ? `Part of it is recent, locked or mounted. ${check} Then delete it by hand.`
      : `${check} Then delete it: rm -r --one-file-system -- ${shellPath(facts, path)}`,
  };
}

function wordingOf(stale: StaleEntry, limit: Bytes, usualAdvice: Bytes, facts: Facts): Wording {
  const unused = `not been used for more than ${limit}`;
  const subject = stale.stat.type === 'directory' ? 'This directory is or holds something that has' : 'This entry has';
  switch (stale.cause) {
    case 'not-cleaned':
      return {
        message: `${subject} ${unused}, and has not been cleaned up.${aboutFutureDates(stale)}`,
        advice: usualAdvice,
      };
    case 'future-date':
      return {
        message: `This will never be old enough to be cleaned up.${aboutFutureDates(stale)}`,
        advice: adviceOnFutureDates(stale, facts),
      };
    case 'private-leftover':
      return privateLeftover(
        stale,
        unused,
        stale.futureDated > 0 ? adviceOnFutureDates(stale, facts) : usualAdvice,
        facts,
      );
    case 'kept-fresh':
      return {
        severity: 'low',
        message: `This directory has held no file for more than ${limit}, but something keeps reading or touching it, so it is never old enough to be cleaned up.`,
        advice:
          'Delete it if no program needs it, or keep the indexer, backup or script that touches it out of this place.',
      };
  }
}

/** `usualAdvice` is for an entry that cleanup would remove if it ran. */
export function describeStale(stale: StaleEntry, usualAdvice: Bytes, facts: Facts): Observation {
  const { path, stat, job, cause, count, bytes, oldest } = stale;
  const since = isoTime(oldest);
  const limit = describeAge(job.age.microseconds);
  return {
    path,
    stat,
    ...wordingOf(stale, limit, usualAdvice, facts),
    observed: `${counted(count, 'stale entry', 'stale entries')}, ${formatSize(bytes)}, unused since ${since.slice(0, 10)}`,
    expected: `removed after ${limit} without use`,
    details: { count, bytes, oldest: since, cause },
    floodKind: cause,
    source: (job.cron ?? job.ageSource ?? job.line)?.source,
    covers: cause === 'private-leftover' ? ['device-outside-dev', 'unpackaged-setuid', 'file-capability'] : undefined,
  };
}
