/*
 * A depth-first walk that changes nothing and follows no symlink.
 *
 *   run         loops over a stack of frames, one per open directory
 *   readBatch   takes one getdents64 batch; visitBatch calls statx and the visitor for each name in it
 *   descend     opens a subdirectory that the visitor asked for, relative to its parent's descriptor
 *   ascend      ends a directory
 *   share       hands subdirectories to an idle thread, which goes on in resume; shareBatch does so with entries
 *
 * Bounds: a batch's subdirectories are walked before the next batch is read, so a frame holds little however large its
 * directory is. Only the deepest frames keep a descriptor; the others are parked, and reopened on the way back up.
 *
 * Mounts are looked up by name before the first call on them, because that call could hang.
 */
import { type Bytes, joinPath } from '@hierwatch/contracts';
import {
  AT_NO_AUTOMOUNT,
  AT_STATX_DONT_SYNC,
  AT_SYMLINK_NOFOLLOW,
  STATX_ATTR_AUTOMOUNT,
  STATX_ATTR_MOUNT_ROOT,
} from './abi.ts';
import { DirentBatch } from './dirents.ts';
import { EntryCursor } from './entry.ts';
import { Frame, PARKED, type Visitor } from './frame.ts';
import { type Handover, handOver, type IdleWorkers } from './handover.ts';
import { MountTable, unseenMount } from './mount-table.ts';
import type { Mount } from './mountinfo.ts';
import { openDirectory } from './quiet-open.ts';
import { isSameInode, statDescriptor } from './stat.ts';
import { close, seekDirectory, statx } from './syscalls.ts';
import type { Tree } from './tree.ts';
import { meansAbsent, UnseenError, unseenByErrno } from './unseen.ts';

export interface WalkOptions {
  /** Says why to leave a mount alone. It is asked only about mounts that hold files and are safe to read. */
  refuseMount?(mount: Mount): UnseenError | undefined;
  idleWorkers?: IdleWorkers;
}

/** Makes the visitor of a directory from the `memo` of another thread's. */
export type Revive = (path: Bytes, memo: unknown) => Visitor;

export const WALK_LIMITS = { depth: 4096, pathBytes: 32_768, descriptors: 12 } as const;

/** Less of a batch than this is quicker to visit than to hand over. */
const BYTES_WORTH_SHARING = 8 * 1024;
const ENTRIES_BETWEEN_OFFERS = 32;
const STAT_FLAGS = AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT;

class Walk {
  private readonly batch = new DirentBatch();
  private readonly entry = new EntryCursor(this.batch);
  private readonly stack: Frame[] = [];
  private mounts: MountTable;

  constructor(
    private readonly tree: Tree,
    private readonly options: WalkOptions,
  ) {
    this.mounts = tree.mounts;
  }

  start(path: Bytes, visitor: Visitor): void {
    const descriptor = this.openByPath(path, visitor);
    if (descriptor === undefined) visitor.leave?.();
    else this.run(new Frame(path, visitor, descriptor, 0));
  }

  resume({ descriptor, path, depth, subdirectories, batch }: Handover, revive: Revive): void {
    // Without a batch, this visitor hears only of what goes wrong.
    const frame = new Frame(path, revive(path, (batch ?? subdirectories[0])?.memo), descriptor, depth);
    frame.exhausted = true;
    for (const { name, memo } of subdirectories) frame.add(name, revive(joinPath(path, name), memo));
    if (batch) this.batch.load(batch.dirents);
    this.run(frame);
  }

  private run(top: Frame): void {
    const { stack } = this;
    const { idleWorkers } = this.options;
    stack.push(top);
    try {
      this.visitBatch(top);
      for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
        if (idleWorkers?.wantWork()) this.share(idleWorkers);
        const subdirectory = frame.takeSubdirectory();
        if (subdirectory) this.descend(frame, subdirectory.name, subdirectory.visitor);
        else if (frame.exhausted) this.ascend(frame);
        else this.readBatch(frame);
      }
    } finally {
      for (const frame of stack) if (frame.descriptor !== PARKED) close(frame.descriptor);
    }
  }

  /** Gives away half of what waits in the shallowest open directory, where the largest subtrees tend to be. */
  private share(idleWorkers: IdleWorkers): void {
    const deepest = this.stack.at(-1);
    for (const frame of this.stack.slice(-WALK_LIMITS.descriptors)) {
      const { descriptor, path, depth, shareable } = frame;
      // The next step is kept: a chain of single directories would only go back and forth.
      const count = (shareable.length + (frame === deepest ? 0 : 1)) >> 1;
      if (count === 0 || descriptor === PARKED) continue;
      const subdirectories = shareable.slice(0, count).map(({ name, visitor }) => ({ name, memo: visitor.memo }));
      if (handOver(idleWorkers, { descriptor, path, depth, subdirectories })) shareable.splice(0, count);
      return;
    }
  }

  private readBatch(frame: Frame): void {
    const length = this.batch.fill(frame.descriptor);
    if (length <= 0) {
      frame.exhausted = true;
      if (length < 0 && !meansAbsent(length)) frame.visitor.unseen(unseenByErrno(frame.path, length));
      return;
    }
    if (!frame.isStarted) frame.visitor.preview?.(frame.path, this.batch);
    frame.isStarted = true;
    this.visitBatch(frame);
  }

  /** Gives away the rest of a batch, to go on with the next. An exhausted frame has none, so nothing is passed back. */
  private shareBatch({ descriptor, path, depth, exhausted, visitor: { memo } }: Frame): void {
    const { idleWorkers } = this.options;
    if (exhausted || memo === undefined || !idleWorkers?.wantWork()) return;
    const batch = { dirents: this.batch.rest, memo };
    if (handOver(idleWorkers, { descriptor, path, depth, subdirectories: [], batch })) this.batch.skipRest();
  }

  private visitBatch(frame: Frame): void {
    const { batch, entry } = this;
    const mountsHere = this.mounts.inDirectory(frame.path);
    entry.directory = frame.path;
    entry.directoryDescriptor = frame.descriptor;
    for (let count = 0; ; count += 1) {
      if (batch.bytesLeft >= BYTES_WORTH_SHARING && count % ENTRIES_BETWEEN_OFFERS === 0) this.shareBatch(frame);
      if (!entry.advance()) break;
      entry.mount = mountsHere?.get(entry.name);
      if (!this.statEntry(frame)) continue;
      const inner = frame.visitor.visit(entry);
      if (inner && entry.type === 'directory') frame.add(entry.name, inner);
    }
    if (batch.isAtEnd) frame.exhausted = true;
    else if (frame.own.length + frame.shareable.length > 0) frame.cookie = batch.cookie;
  }

  /** Fills in the entry. False if it is gone, unreadable or to be left alone. */
  private statEntry({ descriptor, visitor }: Frame): boolean {
    const { entry } = this;
    if (entry.mount && !this.mayCross(entry.mount, visitor)) return false;
    // DONT_SYNC spares a call to the server of a remote filesystem that was mounted after the table was read.
    const flags = entry.mount ? STAT_FLAGS : STAT_FLAGS | AT_STATX_DONT_SYNC;
    const result = statx(descriptor, this.batch.nameAddress, flags, entry.buffer);
    if (result < 0) {
      if (!meansAbsent(result)) visitor.unseen(unseenByErrno(entry.path, result));
      return false;
    }
    if (entry.mount || !(entry.attributes & (STATX_ATTR_AUTOMOUNT | STATX_ATTR_MOUNT_ROOT))) return true;

    if (entry.attributes & STATX_ATTR_AUTOMOUNT) {
      visitor.unseen(new UnseenError(entry.path, 'autofs-mount', 'An automount point.', true));
      return false;
    }
    this.mounts = new MountTable(MountTable.readHost(), this.tree.hostPath);
    entry.mount = this.mounts.at(entry.path);
    if (entry.mount) return this.mayCross(entry.mount, visitor);
    visitor.unseen(changedDuringScan(entry.path));
    return false;
  }

  private mayCross(mount: Mount, visitor: Visitor): boolean {
    const refusal = this.tree.holdsFiles(mount) ? this.options.refuseMount?.(mount) : unseenMount(mount);
    if (refusal) visitor.unseen(refusal);
    return !refusal;
  }

  private descend(parent: Frame, name: Bytes, visitor: Visitor): void {
    const path = joinPath(parent.path, name);
    if (parent.depth + 1 >= WALK_LIMITS.depth || path.length > WALK_LIMITS.pathBytes) {
      const limits = `${WALK_LIMITS.depth} levels or ${WALK_LIMITS.pathBytes} bytes`;
      visitor.unseen(new UnseenError(path, 'too-deep', `Not entered: its path passes the limit of ${limits}.`));
    } else if (parent.descriptor !== PARKED) {
      const descriptor = openDirectory(parent.descriptor, name);
      if (descriptor >= 0) {
        this.push(new Frame(path, visitor, descriptor, parent.depth + 1));
        return;
      }
      if (!meansAbsent(descriptor)) visitor.unseen(unseenByErrno(path, descriptor));
    }
    visitor.leave?.();
  }

  private push(frame: Frame): void {
    this.stack.push(frame);
    const distant = this.stack.at(-1 - WALK_LIMITS.descriptors);
    if (!distant || distant.descriptor === PARKED) return;
    const identity = statDescriptor(distant.descriptor);
    distant.identity = typeof identity === 'number' ? undefined : identity;
    close(distant.descriptor);
    distant.descriptor = PARKED;
  }

  private ascend(frame: Frame): void {
    const parent = this.stack.at(-2);
    if (parent?.descriptor === PARKED) this.unpark(parent, frame.descriptor);
    this.stack.pop();
    if (frame.descriptor !== PARKED) close(frame.descriptor);
    frame.visitor.leave?.();
  }

  /** `..` is quick, but leads elsewhere if the child was moved; so whatever is opened must be the same inode. */
  private unpark(frame: Frame, child: number): void {
    const resume = (descriptor: number | undefined): boolean => {
      if (descriptor === undefined || descriptor < 0) return false;
      const stat = statDescriptor(descriptor);
      const isSame = typeof stat !== 'number' && frame.identity !== undefined && isSameInode(stat, frame.identity);
      if (isSame && seekDirectory(descriptor, frame.cookie) === 0) frame.descriptor = descriptor;
      else close(descriptor);
      return frame.descriptor !== PARKED;
    };
    if (resume(openDirectory(child, '..')) || resume(this.openByPath(frame.path, frame.visitor))) return;
    frame.exhausted = true;
    frame.visitor.unseen(changedDuringScan(frame.path));
  }

  private openByPath(path: Bytes, visitor: Visitor): number | undefined {
    try {
      return this.tree.openDirectory(path, 'refuse');
    } catch (error) {
      if (!(error instanceof UnseenError)) throw error;
      visitor.unseen(error);
      return undefined;
    }
  }
}

function changedDuringScan(path: Bytes): UnseenError {
  return new UnseenError(path, 'changed', 'Not read to its end: it was moved or mounted over during the scan.');
}

/** Hands `visitor` everything below `path`, which must hold no symlink; the directory itself is not visited. */
export function walk(tree: Tree, path: Bytes, visitor: Visitor, options: WalkOptions = {}): void {
  new Walk(tree, options).start(path, visitor);
}

/** Does the work that another thread's walk has handed over. */
export function resumeWalk(tree: Tree, handover: Handover, revive: Revive, options: WalkOptions = {}): void {
  new Walk(tree, options).resume(handover, revive);
}
