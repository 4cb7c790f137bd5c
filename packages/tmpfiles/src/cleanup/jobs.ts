import { type Bytes, isBelow, parentPath } from '@hierwatch/contracts';
import type { Stat, Tree, UnseenError } from '@hierwatch/linux';
import { canProvideAge, findAgeSource, inheritAge } from '../config/age-inheritance.ts';
import { attempt } from '../config/attempt.ts';
import { expandGlob, type GlobSource } from '../glob/index.ts';
import type { AgeField, Line } from '../line.ts';
import { isSafePath } from '../plan/safe-path.ts';
import type { Behaviour } from '../versions.ts';

/** One directory whose contents are cleaned. */
export interface CleanupJob {
  /** The path as the line spells it. systemd matches other lines against this one. */
  path: Bytes;
  /** The same path with symlinks resolved. */
  directory: Bytes;
  age: AgeField;
  /** Absent only from a job that was assumed. */
  line?: Line;
  /** The line that an `X` line took its age from. */
  ageSource?: Line;
  /** systemd does not run this job: the caller asked what it would do if it did. */
  assumed: boolean;
}

export interface JobList {
  jobs: CleanupJob[];
  /** Paths that could not be read, so further jobs may be missing. */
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
  private readonly directoryLines: Line[];

  constructor(
    private readonly tree: Tree,
    private readonly lines: Line[],
    private readonly behaviour: Behaviour,
    private readonly isLocked: (path: Bytes, stat: Stat) => boolean,
  ) {
    this.directoryLines = lines.filter(canProvideAge);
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
  ageOf(line: Line): Pick<CleanupJob, 'age' | 'ageSource'> | undefined {
    if (!(this.behaviour.agesRemovals ? 'dDvqQCexXR' : 'dDvqQCexX').includes(line.type)) return undefined;
    const ageSource = line.type === 'X' ? findAgeSource(line, this.directoryLines, this.behaviour) : undefined;
    const age = ageSource?.age ? inheritAge(line, ageSource.age, this.behaviour) : line.age;
    return age && { age, ...(ageSource && { ageSource }) };
  }

  isGlobbed({ type }: Line): boolean {
    return 'eXrR'.includes(type) || (type === 'x' && this.behaviour.globsAgedExclusion);
  }

  /** The jobs that `X` lines without an age would start, if a directory above them had an age. */
  assumedBelow(path: Bytes, inherited: AgeField): JobList {
    const list: JobList = { jobs: [], unseen: [] };
    if (!this.behaviour.inheritsAge) return list;
    for (const line of this.lines) {
      if (line.type !== 'X' || !isBelow(line.path, path) || this.ageOf(line)) continue;
      if (this.directoryLines.some((ageSource) => ageSource.path === line.path)) continue;
      this.add(list, { line, age: inheritAge(line, inherited, this.behaviour), assumed: true });
    }
    return list;
  }

  private add({ jobs, unseen }: JobList, job: Omit<CleanupJob, 'path' | 'directory'> & { line: Line }): void {
    const pattern = job.line.path;
    const isGlobbed = this.isGlobbed(job.line);
    const paths = isGlobbed ? attempt(unseen, () => expandGlob(pattern, globSourceOf(this.tree, unseen))) : [pattern];
    for (const path of new Set(paths)) {
      // Symlinks on the way are followed, but a directory that is itself a symlink is skipped.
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
