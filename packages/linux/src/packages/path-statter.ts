import { type Bytes, baseName, isAtOrBelow, joinPath, parentPath } from '@hierwatch/contracts';
import { AT_NO_AUTOMOUNT, AT_SYMLINK_NOFOLLOW, O_DIRECTORY, O_NOFOLLOW, O_PATH } from '../abi.ts';
import { unseenMount } from '../mount-table.ts';
import type { Stat } from '../stat.ts';
import { StatxView } from '../statx-view.ts';
import { close, cString, duplicate, NativeBuffer, openat, statx } from '../syscalls.ts';
import type { Tree } from '../tree.ts';
import { meansAbsent, unseenByErrno } from '../unseen.ts';

/**
 * Stats many neighbouring paths at about one system call each, by keeping the directories above the last one open.
 * It follows no symlink, so whoever owns a packaged directory cannot point it at another file.
 */
export class PathStatter {
  private readonly view = new StatxView(new NativeBuffer(StatxView.SIZE));
  /** From the root down. A negative descriptor is minus errno, and holds for everything below too. */
  private readonly open: { path: Bytes; descriptor: number }[];

  constructor(private readonly tree: Tree) {
    const descriptor = tree.withPinned('/', 'refuse', (root) => duplicate(root.descriptor)) ?? -1;
    this.open = [{ path: '/', descriptor }];
  }

  /** Valid until the next call. Undefined if the path is absent or leads through a symlink. Throws UnseenError. */
  lstat(path: Bytes): Stat | undefined {
    const name = path === '/' ? '.' : baseName(path);
    const directory = name === '..' ? undefined : this.descriptorOf(parentPath(path));
    if (directory === undefined) return undefined;
    this.refuseForeignMount(path);
    const flags = AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT;
    const result = directory < 0 ? directory : statx(directory, cString(name), flags, this.view.buffer);
    if (result === 0) return this.view;
    if (meansAbsent(result)) return undefined;
    throw unseenByErrno(path, result);
  }

  close(): void {
    for (const { descriptor } of this.open.splice(0)) if (descriptor >= 0) close(descriptor);
  }

  private descriptorOf(directory: Bytes): number | undefined {
    const { open } = this;
    let top = open.at(-1);
    for (; top && !isAtOrBelow(directory, top.path); top = open.at(-1)) {
      if (top.descriptor >= 0) close(top.descriptor);
      open.pop();
    }
    if (!top || top.path === directory) return top?.descriptor;
    for (const name of directory.slice(top.path.length).split('/').filter(Boolean)) {
      if (name === '..') return undefined;
      const path = joinPath(top.path, name);
      this.refuseForeignMount(path);
      const parent: number = top.descriptor;
      top = { path, descriptor: parent < 0 ? parent : openat(parent, name, O_PATH | O_DIRECTORY | O_NOFOLLOW) };
      open.push(top);
    }
    return top.descriptor;
  }

  private refuseForeignMount(path: Bytes): void {
    const mount = path === '/' ? undefined : this.tree.mounts.at(path);
    if (mount && !this.tree.holdsFiles(mount)) throw unseenMount(mount);
  }
}
