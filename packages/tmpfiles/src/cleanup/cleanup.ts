import { type Bytes, isAtOrBelow, pathComponents } from '@hierwatch/contracts';
import {
  type Entry,
  type Flocks,
  isFlocked,
  readBoundSockets,
  readFlocks,
  type Stat,
  type Tree,
  type Visitor,
} from '@hierwatch/linux';
import { DEFAULT_TIMES } from '../config/age.ts';
import type { Line, LineSet } from '../line.ts';
import { type Behaviour, behaviourOf } from '../versions.ts';
import { type CleanupSink, CleanupVisitor, type Overlay } from './cleanup-visitor.ts';
import { type CleanupJob, JobFinder, type JobList } from './jobs.ts';
import { Shields } from './shields.ts';

export interface CleanupOptions {
  /** The moment at which cleanup runs, in microseconds since 1970. */
  asOf: number;
}

/** What `systemd-tmpfiles --clean` would do. It changes nothing, and takes no lock. */
export class Cleanup {
  private readonly behaviour: Behaviour;
  private readonly lines: Line[];
  readonly finder: JobFinder;
  private found: JobList | undefined;
  private shields: Shields | undefined;
  private flocks: Flocks | undefined;
  private boundSockets: ReadonlySet<Bytes> | undefined;

  constructor(
    private readonly tree: Tree,
    lineSet: LineSet,
    private readonly options: CleanupOptions,
  ) {
    this.behaviour = behaviourOf(lineSet.systemdVersion);
    // The cleanup service is given no credentials, so it drops the lines that need one.
    this.lines = lineSet.lines.filter((line) => !line.fromCredential);
    this.finder = new JobFinder(tree, this.lines, this.behaviour, (path, stat) => this.isLocked(path, stat));
  }

  /** Whether a process holds a flock on the inode. `path` is free of symlinks. */
  isLocked(path: Bytes, { inode, filesystem }: Stat): boolean {
    return this.hasFlock({ path, inode, filesystem } as Entry);
  }

  private hasFlock(entry: Entry): boolean {
    this.flocks ??= readFlocks();
    return isFlocked(entry, this.flocks, this.tree.mounts);
  }

  /** Every directory that is cleaned, in the order of the lines. A directory may have several jobs. */
  jobs(): JobList {
    this.found ??= this.finder.real();
    return this.found;
  }

  /**
   * The jobs at and below a directory, following symlinks. Returns undefined if the path is not a directory. If no job
   * cleans the directory itself, one is assumed, with the age of a line for that path or else `fallbackMicroseconds`.
   */
  jobsWithin(path: Bytes, fallbackMicroseconds: number): (JobList & { directory: Bytes }) | undefined {
    const found = this.tree.stat(path);
    if (found?.stat.type !== 'directory') return undefined;
    const directory = found.path;
    const lists = [this.jobs()];
    if (!this.jobs().jobs.some((job) => job.directory === directory)) {
      const line = this.lines.find((each) => each.path === path && each.age && 'dDvqQe'.includes(each.type));
      const age = line?.age ?? { microseconds: fallbackMicroseconds, keepFirstLevel: false, ...DEFAULT_TIMES };
      const job = { path, directory, age, assumed: true, ...(line && { line }) };
      lists.push({ jobs: [job], unseen: [] }, this.finder.assumedBelow(path, age));
    }
    const isWithin = (place: Bytes): boolean => isAtOrBelow(place, directory) || isAtOrBelow(place, path);
    return {
      directory,
      jobs: lists.flatMap(({ jobs }) => jobs).filter((job) => isAtOrBelow(job.directory, directory)),
      unseen: lists.flatMap(({ unseen }) => unseen).filter((problem) => isWithin(problem.path)),
    };
  }

  /** The visitor for the contents of `job.directory`. `graceMicroseconds` is added to the job's age. */
  visitor(job: CleanupJob, sink: CleanupSink, graceMicroseconds = 0, overlay?: Overlay): Visitor {
    const { tree, behaviour } = this;
    this.shields ??= Shields.atRoot(this.lines);
    const shields = pathComponents(job.path).reduce((above, name) => above.inside(name), this.shields);
    const cutoff = this.options.asOf - job.age.microseconds - graceMicroseconds;
    return new CleanupVisitor(
      {
        age: job.age,
        // An age that reaches back before 1970 removes nothing, not even what is dated earlier.
        cutoff: cutoff < 0 ? Number.NEGATIVE_INFINITY : cutoff,
        behaviour,
        startsAtMountPoint: tree.mounts.at(job.directory) !== undefined,
        sink,
        overlay,
        isLocked: (entry) => this.hasFlock(entry),
        isBound: (path) => {
          this.boundSockets ??= readBoundSockets() ?? new Set();
          return this.boundSockets.has(tree.live ? path : tree.hostPath + path);
        },
      },
      job.path,
      shields,
    );
  }
}
