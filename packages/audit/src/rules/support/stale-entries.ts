// What cleanup should have removed from a directory, summed up for each entry directly in it.
import { type Bytes, isBelow, joinPath, parentPath } from '@hierwatch/contracts';
import type { Entry, Stat, UnseenError, Visitor } from '@hierwatch/linux';
import type { CleanupJob } from '@hierwatch/tmpfiles';
import type { Observation, RuleContext, Watch } from '../../rule.ts';

export const DAY = 86_400_000_000;

export interface StaleEntry {
  path: Bytes;
  stat: Stat;
  /** The job that would remove the oldest of it. */
  job: CleanupJob;
  /** Of the entries that would be removed, directories included. */
  count: number;
  /** The sum of their sizes, directories excluded. */
  bytes: number;
  /** The earliest time at which one of them was last used, in microseconds since 1970. */
  oldest: number;
}

type Tally = Omit<StaleEntry, 'path' | 'stat'>;

/** The entry directly in `directory` that is or holds `path`. */
export function topEntryOf(path: Bytes, directory: Bytes): Bytes {
  if (!isBelow(path, directory)) return directory;
  const end = path.indexOf('/', joinPath(directory, '').length);
  return end < 0 ? path : path.slice(0, end);
}

/** Keeps a tally only for the top entries that the walk is in, so memory does not grow with the directory. */
class StaleSurvey {
  private readonly jobsAt = new Map<Bytes, CleanupJob[]>();
  private readonly aboveJobs = new Set<Bytes>();
  private readonly tallies = new Map<Bytes, Tally>();
  private lastRemoved: Bytes | undefined;
  private lastBlind: Bytes | undefined;

  constructor(
    private readonly context: RuleContext,
    private readonly directory: Bytes,
    jobs: CleanupJob[],
    private readonly onStale: (stale: StaleEntry) => void,
  ) {
    for (const job of jobs) {
      this.jobsAt.set(job.directory, [...(this.jobsAt.get(job.directory) ?? []), job]);
      for (let path = job.directory; isBelow(path, directory); path = parentPath(path)) this.aboveJobs.add(path);
    }
  }

  top(): Visitor {
    const sweeps = this.sweepsStartingAt(this.directory);
    return {
      visit: (entry) => {
        const inner = this.visit(entry, sweeps);
        if (!inner) {
          if (this.tallies.size > 0) this.finish(entry.path, entry);
          return undefined;
        }
        const [path, stat] = [entry.path, entry.snapshot()];
        return this.visitorOf(inner, () => this.finish(path, stat));
      },
      // A gap here is at the directory or at a top entry, where the walk records it.
      unseen: () => {},
    };
  }

  /** The sweeps that go on inside an entry; undefined if nothing in it is of interest. */
  private visit(entry: Entry, sweeps: Visitor[]): Visitor[] | undefined {
    const inner = sweeps.flatMap((sweep) => sweep.visit(entry) ?? []);
    if (entry.type !== 'directory') return undefined;
    if (this.aboveJobs.has(entry.path)) return [...inner, ...this.sweepsStartingAt(entry.path)];
    return inner.length > 0 ? inner : undefined;
  }

  private visitorOf(sweeps: Visitor[], onLeave?: () => void): Visitor {
    return {
      visit: (entry) => {
        const inner = this.visit(entry, sweeps);
        return inner && this.visitorOf(inner);
      },
      unseen: (problem) => {
        for (const sweep of sweeps) sweep.unseen(problem);
        if (!problem.deliberate) this.noteGap(problem);
      },
      leave: () => {
        for (const sweep of sweeps) sweep.leave?.();
        onLeave?.();
      },
    };
  }

  private sweepsStartingAt(path: Bytes): Visitor[] {
    const { cleanup } = this.context.facts.tmpfiles;
    const { grace } = this.context.facts.ages;
    return (this.jobsAt.get(path) ?? []).map((job) =>
      cleanup.visitor(job, { remove: (removed, stat, lastUsed) => this.count(job, removed, stat, lastUsed) }, grace),
    );
  }

  private count(job: CleanupJob, path: Bytes, stat: Stat, lastUsed: number): void {
    // Two jobs on one directory name the same entry one after the other.
    if (path === this.lastRemoved) return;
    this.lastRemoved = path;
    const top = topEntryOf(path, this.directory);
    const tally = this.tallies.get(top) ?? { job, count: 0, bytes: 0, oldest: Number.POSITIVE_INFINITY };
    this.tallies.set(top, tally);
    tally.count++;
    if (stat.type !== 'directory') tally.bytes += stat.size;
    // It is not finite where only the birth time counts and the filesystem keeps none.
    const used = Number.isFinite(lastUsed) ? lastUsed : stat.mtime;
    if (used < tally.oldest) Object.assign(tally, { job, oldest: used });
  }

  private finish(path: Bytes, stat: Stat): void {
    const tally = this.tallies.get(path);
    this.tallies.delete(path);
    if (tally) this.onStale({ path, stat, ...tally });
  }

  /** The finding is at the top entry, so the gap must be there too, or it would count as fixed. */
  private noteGap({ path, reason, explanation }: UnseenError): void {
    const top = topEntryOf(path, this.directory);
    if (top === this.lastBlind) return;
    this.lastBlind = top;
    const where = path === top ? '' : `${path}: `;
    this.context.unseen({ path: top, reason, explanation: where + explanation, deliberate: false });
  }
}

/** `jobs` lie at or below `directory`. A stale entry's `stat` is valid only during the call. */
export function watchStaleEntries(
  context: RuleContext,
  directory: Bytes,
  jobs: CleanupJob[],
  onStale: (stale: StaleEntry) => void,
): Watch {
  return { path: directory, visitor: new StaleSurvey(context, directory, jobs, onStale).top() };
}

function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

export function describeAge(microseconds: number): string {
  const units = { day: DAY, hour: DAY / 24, minute: DAY / 1440 };
  const [name, size] = Object.entries(units).find(([, each]) => microseconds % each === 0) ?? ['second', 1_000_000];
  return counted(microseconds / size, name);
}

/** Names no distance from today, so that it stays the same while the entry does. */
export function describeStale({ path, stat, job, count, bytes, oldest }: StaleEntry): Observation {
  // Any user can date a file before the years that a Date can show.
  const since = new Date(Math.max(oldest / 1000, Date.parse('0001-01-01T00:00:00Z'))).toISOString();
  const limit = describeAge(job.age.microseconds);
  const line = job.donor ?? job.line;
  const subject = stat.type === 'directory' ? 'This directory is or holds something that has' : 'This entry has';
  return {
    path,
    stat,
    message: `${subject} not been used for more than ${limit}, and has not been cleaned up.`,
    observed: `${counted(count, 'stale entry', 'stale entries')}, ${counted(bytes, 'byte')}, unused since ${since.slice(0, 10)}`,
    expected: `removed after ${limit} without use`,
    details: { count, bytes, oldest: since },
    ...(line && { source: line.source }),
  };
}
