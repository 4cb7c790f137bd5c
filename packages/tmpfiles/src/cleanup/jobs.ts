import { type Bytes, isBelow, parentPath } from '@hierwatch/contracts';
import type { Stat, Tree, UnseenError } from '@hierwatch/linux';
import { attempt } from '../config/attempt.ts';
import { canDonateAge, findDonor, inheritAge } from '../config/donors.ts';
import { expandGlob, type GlobSource } from '../glob/index.ts';
import type { AgeField, Line } from '../line.ts';
import { isSafePath } from '../plan/safe-path.ts';
import type { Behaviour } from '../versions.ts';

/** One directory whose contents are cleaned. */
export interface CleanupJob {
  /** The name that systemd knows it by, and matches other lines against. */
  path: Bytes;
  /** Where it really is, free of symlinks. */
  directory: Bytes;
  age: AgeField;
  /** Absent only from a job that was assumed. */
  line?: Line;
  /** The line that an `X` line took its age from. */
  donor?: Line;
  /** systemd does not run this job: the caller asked what it would do if it did. */
  assumed: boolean;
}

export interface JobList {
  jobs: CleanupJob[];
  /** Places that may hide further jobs. */
  unseen: UnseenError[];
}

function globSourceOf(tree: Tree, unseen: UnseenError[]): GlobSource {
  return {
    *list(path): Generator<Bytes> {
      if (attempt(unseen, () => tree.lstat(path))?.stat.type !== 'directory') return;
      const names = tree.list(path);
      try {
        for (;;) {
          const next = attempt(unseen, () => names.next());
          if (!next || next.done) return;
          yield next.value;
        }
      } finally {
        names.return(undefined);
      }
    },
    exists: (path) => attempt(unseen, () => tree.lstat(path)) !== undefined,
    isDirectory: (path) => attempt(unseen, () => tree.stat(path))?.stat.type === 'directory',
  };
}

/** Turns lines into the directories that they clean. */
export class JobFinder {
  private readonly donors: Line[];

  constructor(
    private readonly tree: Tree,
    private readonly lines: Line[],
    private readonly behaviour: Behaviour,
    private readonly isLocked: (path: Bytes, stat: Stat) => boolean,
  ) {
    this.donors = lines.filter(canDonateAge);
  }

  real(): JobList {
    const list: JobList = { jobs: [], unseen: [] };
    for (const line of this.lines) {
      const aged = this.ageOf(line);
      if (aged) this.add(list, { line, ...aged, assumed: false });
    }
    return list;
  }

  /** The age at which a line cleans the contents of its directories, if it does. */
  ageOf(line: Line): Pick<CleanupJob, 'age' | 'donor'> | undefined {
    if (!(this.behaviour.agesRemovals ? 'dDvqQCexXR' : 'dDvqQCexX').includes(line.type)) return undefined;
    const donor = line.type === 'X' ? findDonor(line, this.donors, this.behaviour) : undefined;
    const age = donor?.age ? inheritAge(line, donor.age, this.behaviour) : line.age;
    return age && { age, ...(donor && { donor }) };
  }

  isGlobbed({ type }: Line): boolean {
    return 'eXrR'.includes(type) || (type === 'x' && this.behaviour.globsAgedExclusion);
  }

  /** The jobs that idle `X` lines would start, if a directory above them had an age. */
  assumedBelow(path: Bytes, donated: AgeField): JobList {
    const list: JobList = { jobs: [], unseen: [] };
    if (!this.behaviour.inheritsAge) return list;
    for (const line of this.lines) {
      if (line.type !== 'X' || !isBelow(line.path, path) || this.ageOf(line)) continue;
      if (this.donors.some((donor) => donor.path === line.path)) continue;
      this.add(list, { line, age: inheritAge(line, donated, this.behaviour), assumed: true });
    }
    return list;
  }

  private add({ jobs, unseen }: JobList, job: Omit<CleanupJob, 'path' | 'directory'> & { line: Line }): void {
    const pattern = job.line.path;
    const isGlobbed = this.isGlobbed(job.line);
    const paths = isGlobbed ? attempt(unseen, () => expandGlob(pattern, globSourceOf(this.tree, unseen))) : [pattern];
    for (const path of new Set(paths)) {
      // Symlinks on the way are followed, but a directory that is itself a symlink is passed over.
      const found = attempt(unseen, () => this.tree.lstat(path));
      if (found?.stat.type !== 'directory') continue;
      if (job.line.type === 'R' && !attempt(unseen, () => this.mayRemoveByAge(path, found))) continue;
      jobs.push({ ...job, path, directory: found.path });
    }
  }

  /** Unlike the other types, `R` skips its own directory if that is locked, or if its parent is unsafe to reach. */
  private mayRemoveByAge(path: Bytes, found: { path: Bytes; stat: Stat }): boolean {
    return !this.isLocked(found.path, found.stat) && isSafePath(this.tree, parentPath(path), this.behaviour);
  }
}
