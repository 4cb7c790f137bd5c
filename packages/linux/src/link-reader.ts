import type { Bytes } from '@hierwatch/contracts';
import {
  AT_EMPTY_PATH,
  MOUNT_ATTR_RDONLY,
  O_CLOEXEC,
  O_NOFOLLOW,
  O_PATH,
  OPEN_TREE_CLONE,
  SYS_MOUNT_SETATTR,
  SYS_OPEN_TREE,
} from './abi.ts';
import { isSameInode, type Stat, statDescriptor } from './stat.ts';
import { close, cString, NativeBuffer, openat, readlink, syscall } from './syscalls.ts';

const MAX_VIEWS = 4;

/** `struct mount_attr` that sets read-only. */
const readOnly = new NativeBuffer(32);
readOnly.bytes.writeUInt32LE(MOUNT_ATTR_RDONLY, 0);

/** A read-only bind mount of a directory that is attached nowhere and goes with its descriptor; or minus errno. */
function openReadOnlyView(directory: number): number {
  const view = syscall(SYS_OPEN_TREE, directory, cString(''), AT_EMPTY_PATH | OPEN_TREE_CLONE | O_CLOEXEC);
  if (view < 0) return view;
  const result = syscall(SYS_MOUNT_SETATTR, view, cString(''), AT_EMPTY_PATH, readOnly.address, readOnly.bytes.length);
  if (result < 0) close(view);
  return result < 0 ? result : view;
}

/**
 * Reading a symlink moves its atime, and no flag prevents that; a read-only mount does. Making one takes
 * CAP_SYS_ADMIN and Linux 5.12. Without those, the link is read as any program reads it.
 */
export class LinkReader {
  /** By mount point. Closing a view is slow, so the latest few are kept. */
  private readonly views = new Map<Bytes, number>();

  /** `link` is an O_PATH descriptor; `mount.rest` is its path from the mount point, which `mount.open` opens. */
  read(link: number, stat: Stat, mount: { path: Bytes; open(): number; rest: Bytes }): Bytes | number {
    const view = this.viewOf(mount.path, mount.open);
    const twin = view < 0 ? view : openat(view, mount.rest, O_PATH | O_NOFOLLOW);
    if (twin < 0) return readlink(link);
    const twinStat = statDescriptor(twin);
    const target = readlink(typeof twinStat !== 'number' && isSameInode(stat, twinStat) ? twin : link);
    close(twin);
    return target;
  }

  private viewOf(path: Bytes, open: () => number): number {
    let view = this.views.get(path);
    if (view === undefined) {
      if (this.views.size === MAX_VIEWS) this.close();
      const descriptor = open();
      view = openReadOnlyView(descriptor);
      if (descriptor >= 0) close(descriptor);
      this.views.set(path, view);
    }
    return view;
  }

  close(): void {
    for (const view of this.views.values()) if (view >= 0) close(view);
    this.views.clear();
  }
}
