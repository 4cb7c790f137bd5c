// The first phase of a run: --remove and --clean, line by line.
import type { Bytes } from '@hierwatch/contracts';
import { type Stat, type Visitor, walk } from '@hierwatch/linux';
import { Cleanup } from '../cleanup/cleanup.ts';
import { type CleanupSink, lastUsed } from '../cleanup/cleanup-visitor.ts';
import type { JobFinder } from '../cleanup/jobs.ts';
import { expandGlob } from '../glob/index.ts';
import type { AgeField, Line, LineSet } from '../line.ts';
import { globSource } from './adjust.ts';
import { Refusal } from './refusal.ts';
import type { RemovalOverlay } from './removal-overlay.ts';
import { find, resolve } from './resolve.ts';
import type { Run } from './run.ts';
import type { Node } from './virtual-tree.ts';

/** No timestamp counts, so everything is old. */
const ANY_AGE: AgeField = { microseconds: 0, keepFirstLevel: false, fileTimes: '', directoryTimes: '' };

export class Remover {
  private readonly cleanup: Cleanup;
  private readonly finder: JobFinder;

  constructor(
    private readonly run: Run,
    lineSet: LineSet,
    private readonly overlay: RemovalOverlay,
    private readonly asOf: number,
  ) {
    this.cleanup = new Cleanup(run.tree.disk, lineSet, { asOf });
    this.finder = this.cleanup.finder;
  }

  remove(line: Line): void {
    if (!'DrR'.includes(line.type)) return;
    this.forEachMatch(line, (node, path) => {
      if (line.type !== 'r' && node.inode.type === 'directory') this.empty(line, node, path);
      if (line.type === 'D') return;
      if (line.type === 'R' && this.run.behaviour.keepsDanglingLinks) this.refuseIfDangling(node);
      const isKept = line.type === 'R' && this.run.behaviour.removeHonoursExclusions && this.hasEntries(node);
      if (!isKept) this.unlink(line, node);
    });
  }

  clean(line: Line): void {
    const contentsAge = this.finder.ageOf(line)?.age;
    const ownAge = this.run.behaviour.agesRemovals && 'rR'.includes(line.type) ? line.age : undefined;
    if (!contentsAge && !ownAge) return;
    this.forEachMatch(line, (node, path) => {
      if (ownAge) this.run.openParent(path);
      if (ownAge && this.isLocked(node)) return;
      const isDirectory = node.inode.type === 'directory';
      const isItselfOld = ownAge && !(isDirectory && ownAge.keepFirstLevel) && this.isOld(node, ownAge);
      if (contentsAge && isDirectory) this.cleanContents(line, node, path, contentsAge);
      if (isItselfOld && !this.hasEntries(node)) this.unlink(line, node);
    });
  }

  /** Symlinks on the way are followed unchecked, and the last one is not. `-` has no effect on removal. */
  private forEachMatch(line: Line, act: (node: Node, path: Bytes) => void): void {
    const { run } = this;
    const paths = this.finder.isGlobbed(line) ? run.observe(() => expandGlob(line.path, globSource(run))) : [line.path];
    for (const path of paths ?? []) {
      run.observe(() => {
        const node = find(run.tree, path, { follow: false });
        try {
          if (node) act(node, path);
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          run.fail(line, path, error, error.reason !== 'no-such-path');
        }
      });
    }
  }

  /** These versions first open a link's target, to see if it is a subvolume, and stop if they do not find it. */
  private refuseIfDangling({ path, inode }: Node): void {
    if (inode.type !== 'symlink') return;
    const { tree } = this.run;
    let lastDirectory = tree.root;
    const checkStep = (from: Node): void => {
      lastDirectory = from;
    };
    try {
      const target = resolve(tree, path, { follow: true, stepsFromLinkDirectory: true, checkStep });
      // They look for the target's name where the last step began, which is the wrong place after `.` or `..`.
      resolve(tree, target.name, { follow: false, from: lastDirectory });
    } catch (error) {
      // A link that runs into a file on its way is still removed.
      if (!(error instanceof Refusal && error.reason === 'wrong-type')) throw error;
    }
  }

  private isLocked({ path, inode }: Node): boolean {
    return inode.origin !== undefined && this.cleanup.isLocked(path, inode.origin.stat);
  }

  private isOld({ path, inode }: Node, age: AgeField): boolean {
    const stat = inode.origin && this.overlay.current(path, inode.origin.stat);
    return !!stat && lastUsed(stat, { age, behaviour: this.run.behaviour }) < this.asOf - age.microseconds;
  }

  private hasEntries(node: Node): boolean {
    return node.inode.type === 'directory' && !this.run.tree.isEmpty(node);
  }

  private unlink(line: Line, node: Node): void {
    const { tree } = this.run;
    const { path, parent, inode } = node;
    if (!parent || tree.disk.mounts.at(path)) throw new Refusal('mount-point', path, `${path} is a mount point`);
    tree.refuseIfUnwritable(parent);
    tree.refuseIfUnwritable(node);
    if (this.hasEntries(node)) throw new Refusal('not-empty', path, `${path} is not empty`);
    const stat = inode.origin?.stat;
    if (stat) this.overlay.runJob(parent, () => this.overlay.remove(path, stat, line, false));
  }

  private cleanContents(line: Line, directory: Node, path: Bytes, age: AgeField): void {
    const { run, overlay } = this;
    const restoresMtime = ({ type }: Stat): boolean =>
      age !== ANY_AGE && (type !== 'directory' || run.behaviour.restoresTimesAfterRmdir);
    const sink: CleanupSink = {
      remove: (removed, stat) => overlay.remove(removed, stat, line, restoresMtime(stat)),
      unseen: (problem) => run.noteUnseen(problem),
    };
    const job = { path, directory: directory.path, age, line, assumed: false };
    const visitor = this.cleanup.visitor(job, sink, 0, overlay);
    overlay.runJob(directory, () => walk(run.tree.disk, directory.path, visitor));
  }

  /** The versions that honour `x` run their cleanup with no age, so they keep all that cleanup always keeps. */
  private empty(line: Line, directory: Node, path: Bytes): void {
    const { run } = this;
    if (run.behaviour.removeHonoursExclusions) this.cleanContents(line, directory, path, ANY_AGE);
    else if (!directory.parent) throw new Refusal('invalid-path', path, 'systemd refuses to empty the root');
    else this.overlay.runJob(directory, () => walk(run.tree.disk, directory.path, this.emptyingVisitor(line)));
  }

  /** Removes all but mounts and immutable or read-only entries. `done` is told whether the directory is now empty. */
  private emptyingVisitor(line: Line, done?: (isEmpty: boolean) => void): Visitor {
    const { run, overlay } = this;
    let remaining = 0;
    const removeOrFail = (path: Bytes, stat: Stat, isUnremovable: boolean, isEmpty: boolean): void => {
      if (isEmpty && !isUnremovable) {
        remaining--;
        overlay.remove(path, stat, line, false);
      } else if (!isEmpty) run.fail(line, path, new Refusal('not-empty', path, `${path} is not empty`), true);
      else {
        const reason = run.tree.isReadOnly(path) ? 'read-only' : 'immutable';
        run.fail(line, path, new Refusal(reason, path, `${path} or its directory is ${reason}`), true);
      }
    };
    return {
      visit: (entry) => {
        if (overlay.isGone(entry)) return undefined;
        remaining++;
        if (entry.mount) return undefined;
        const { path } = entry;
        const isUnremovable = overlay.isUnremovable(entry);
        if (entry.type === 'directory') {
          const stat = entry.snapshot();
          return this.emptyingVisitor(line, (isEmpty) => removeOrFail(path, stat, isUnremovable, isEmpty));
        }
        removeOrFail(path, entry, isUnremovable, true);
        return undefined;
      },
      unseen: (problem) => {
        remaining++;
        if (!problem.deliberate) run.noteUnseen(problem);
      },
      leave: () => done?.(remaining === 0),
    };
  }
}
