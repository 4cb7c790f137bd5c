import { type Bytes, parentPath } from '@hierwatch/contracts';
import type { Entry, Stat } from '@hierwatch/linux';
import type { Overlay } from '../cleanup/cleanup-visitor.ts';
import type { Line } from '../line.ts';
import type { RemovalLog } from './removal-log.ts';
import type { Node, VirtualTree } from './virtual-tree.ts';

const IMMUTABLE_OR_APPEND_ONLY = 0x30;

/** What the removals so far have done to the disk, for the jobs that come after them. */
export class RemovalOverlay implements Overlay {
  /** Directories that lost an entry, and whether their mtime changed as well as their ctime. */
  private readonly touched = new Map<Bytes, boolean>();
  /** The same for the running job, which still uses the times that a directory had before the job. */
  private readonly touchedByJob = new Map<Bytes, boolean>();
  private readonly immutableDirectories = new Set<Bytes>();
  private isReadOnly = false;

  constructor(
    private readonly tree: VirtualTree,
    private readonly removalLog: RemovalLog,
    /** The time that the kernel stamps on what changes. */
    private readonly stamp: number,
  ) {}

  /** Runs a job that removes things from `directory` or from below it, within one mount. */
  runJob(directory: Node, job: () => void): void {
    this.isReadOnly = this.tree.isReadOnly(directory.path);
    if (directory.inode.immutable) this.immutableDirectories.add(directory.path);
    try {
      job();
    } finally {
      for (const [path, moved] of this.touchedByJob) this.touched.set(path, moved || this.touched.get(path) === true);
      this.touchedByJob.clear();
      this.tree.forget();
    }
  }

  /** If any removal of a job has `restoresMtime`, the parent directory keeps its mtime. */
  remove(path: Bytes, stat: Stat, line: Line, restoresMtime: boolean): void {
    this.tree.gone.add(path);
    this.removalLog.add(path, stat, line);
    const parent = parentPath(path);
    this.touchedByJob.set(parent, !restoresMtime && this.touchedByJob.get(parent) !== false);
  }

  isGone(entry: Entry): boolean {
    return this.tree.gone.has(entry.directory, entry.name);
  }

  current(path: Bytes, stat: Stat): Stat {
    const moved = stat.type === 'directory' ? this.touched.get(path) : undefined;
    // Removing one name of a file moves the ctime that its other names show.
    if (moved === undefined && this.removalLog.removedLinkCount(stat) === 0) return stat;
    const { type, atime, btime, mtime } = stat;
    return { ...stat, type, atime, btime, ctime: this.stamp, mtime: moved ? this.stamp : mtime };
  }

  isUnremovable(entry: Entry): boolean {
    const isImmutable = 'attributes' in entry && (Number(entry.attributes) & IMMUTABLE_OR_APPEND_ONLY) !== 0;
    if (isImmutable && entry.type === 'directory') this.immutableDirectories.add(entry.path);
    return isImmutable || this.isReadOnly || this.immutableDirectories.has(entry.directory);
  }
}
