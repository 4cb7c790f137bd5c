// What cleanup should have removed from a directory, summed up for each entry directly in it.
import { type Bytes, isBelow, joinPath, parentPath } from '@hierwatch/contracts';
import type { Entry, Stat, UnseenError, Visitor } from '@hierwatch/linux';
import type { RuleContext, Watch } from '../../rule.ts';
import { graceOf, type StaleJob, StaleSink } from './stale-sink.ts';
import { type StaleEntry, StaleTally } from './stale-tally.ts';

/** The entry directly in `directory` that is or holds `path`. */
export function topEntryOf(path: Bytes, directory: Bytes): Bytes {
  if (!isBelow(path, directory)) return directory;
  const end = path.indexOf('/', joinPath(directory, '').length);
  return end < 0 ? path : path.slice(0, end);
}

/** Keeps a tally only for the top entries that the walk is in, so memory does not grow with the directory. */
class StaleSurvey {
  private readonly jobsAt = new Map<Bytes, StaleJob[]>();
  private readonly aboveJobs = new Set<Bytes>();
  private readonly tallies = new Map<Bytes, StaleTally>();
  private lastGap: Bytes | undefined;

  constructor(
    private readonly context: RuleContext,
    private readonly directory: Bytes,
    jobs: StaleJob[],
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
    const { facts } = this.context;
    const tallyOf = (inner: Bytes): StaleTally => this.tallyOf(topEntryOf(inner, this.directory));
    return (this.jobsAt.get(path) ?? []).map((job) =>
      facts.tmpfiles.cleanup.visitor(job, new StaleSink(job, facts, this.directory, tallyOf), graceOf(job, facts)),
    );
  }

  private tallyOf(top: Bytes): StaleTally {
    const tally = this.tallies.get(top) ?? new StaleTally();
    this.tallies.set(top, tally);
    return tally;
  }

  private finish(path: Bytes, stat: Stat): void {
    const tally = this.tallies.get(path);
    this.tallies.delete(path);
    const stale = tally?.conclude(path, stat, this.context.facts);
    if (stale) this.onStale(stale);
  }

  /** The finding is at the top entry, so the gap must be there too, or it would count as fixed. */
  private noteGap({ path, reason, explanation }: UnseenError): void {
    const top = topEntryOf(path, this.directory);
    if (top === this.lastGap) return;
    this.lastGap = top;
    const where = path === top ? '' : `${path}: `;
    this.context.unseen({ path: top, reason, explanation: where + explanation, deliberate: false });
  }
}

/** `jobs` lie at or below `directory`. A stale entry's `stat` is valid only during the call. */
export function watchStaleEntries(
  context: RuleContext,
  directory: Bytes,
  jobs: StaleJob[],
  onStale: (stale: StaleEntry) => void,
): Watch {
  return { path: directory, visitor: new StaleSurvey(context, directory, jobs, onStale).top() };
}
