import { constants } from 'node:os';
import { type Bytes, joinPath, parentPath } from '@hierwatch/contracts';
import { O_NOFOLLOW, O_PATH } from './abi.ts';
import { LinkReader } from './link-reader.ts';
import { type MountTable, unseenMount } from './mount-table.ts';
import type { Mount } from './mountinfo.ts';
import { type Stat, statDescriptor } from './stat.ts';
import { close, openat, openWithoutSymlinks } from './syscalls.ts';
import { meansAbsent, unseenByErrno } from './unseen.ts';

/** An inode held by an O_PATH descriptor, which opens nothing. The holder closes it. */
export interface Pinned {
  descriptor: number;
  /** Free of symlinks, but for a last component that was not followed. */
  path: Bytes;
  stat: Stat;
  /** For a symlink, where asked for. */
  target?: Bytes;
}

/** What to do with a symlink: follow all; follow all but the last; that, and read the last; or take any as absent. */
export type Links = 'follow' | 'keep-last' | 'read-last' | 'refuse';

/** As many as the kernel follows. */
const MAX_LINKS = 40;
/** Absolute, and without NUL bytes or empty, "." and ".." components. */
const PLAIN_PATH = /^(?:\/(?!\.\.?(?:\/|$))[^/\0]+)+$/;
const MAX_PLAIN_LENGTH = 1024;

/**
 * Resolves paths one component at a time, as the kernel would inside a chroot. Doing it by hand keeps absolute links
 * and `..` inside the root, lifts PATH_MAX, and lets the mount table refuse a step before any call can hang on it.
 */
export class Resolver {
  private readonly linkReader = new LinkReader();

  constructor(
    private readonly root: number,
    private readonly mounts: MountTable,
    private readonly mayEnter: (mount: Mount) => boolean,
  ) {}

  /** Undefined if the path leads nowhere. Throws UnseenError if that cannot be told. */
  pin(path: Bytes, links: Links): Pinned | undefined {
    const direct = this.pinDirectly(path);
    if (direct === 'absent') return undefined;
    if (direct?.stat.type === 'symlink' && links === 'read-last') return this.withTarget(direct);
    if (direct && (direct.stat.type !== 'symlink' || links === 'keep-last')) return direct;
    if (direct) close(direct.descriptor);

    // Names still to take, last first.
    const ahead = path.split('/').reverse();
    let here = this.step(this.root, '.', '/');
    let linksFollowed = 0;
    const moveTo = (next: Pinned | undefined): void => {
      if (here) close(here.descriptor);
      here = next;
    };

    try {
      for (let name = ahead.pop(); here && name !== undefined; name = ahead.pop()) {
        if (here.stat.type !== 'directory') moveTo(undefined);
        else if (name === '..') moveTo(this.pin(here.path.slice(0, here.path.lastIndexOf('/')), 'refuse'));
        else if (name !== '' && name !== '.') {
          const next = this.step(here.descriptor, name, joinPath(here.path, name));
          const isLast = ahead.length === 0;
          if (next?.stat.type !== 'symlink' || (isLast && links === 'keep-last')) moveTo(next);
          else if (isLast && links === 'read-last') {
            moveTo(next);
            next.target = this.targetOf(next);
          } else {
            linksFollowed += 1;
            const target = this.takeTarget(next, links !== 'refuse' && linksFollowed <= MAX_LINKS);
            if (!target) moveTo(undefined);
            else if (target.startsWith('/')) moveTo(this.step(this.root, '.', '/'));
            if (target) ahead.push(...target.split('/').reverse());
          }
        }
      }
    } catch (error) {
      moveTo(undefined);
      throw error;
    }
    return here;
  }

  /**
   * Most paths hold no symlink and cross only local mounts. One call then does what takes three for each component,
   * which saves a tenth of a small scan. Undefined means that the path must be taken step by step.
   */
  private pinDirectly(path: Bytes): Pinned | 'absent' | undefined {
    if (path.length > MAX_PLAIN_LENGTH || !PLAIN_PATH.test(path)) return undefined;
    for (
      let mount = this.mounts.holding(path);
      mount.path !== '/';
      mount = this.mounts.holding(parentPath(mount.path))
    ) {
      if (mount.kind !== 'local') return undefined;
    }
    const descriptor = openWithoutSymlinks(this.root, path.slice(1), O_PATH | O_NOFOLLOW);
    if (descriptor < 0) return descriptor === -constants.errno.ENOENT ? 'absent' : undefined;
    const stat = statDescriptor(descriptor);
    if (typeof stat !== 'number') return { descriptor, path, stat };
    close(descriptor);
    return undefined;
  }

  private withTarget(link: Pinned): Pinned {
    try {
      link.target = this.targetOf(link);
      return link;
    } catch (error) {
      close(link.descriptor);
      throw error;
    }
  }

  private step(directory: number, name: Bytes, path: Bytes): Pinned | undefined {
    const mount = this.mounts.at(path);
    if (mount && !this.mayEnter(mount)) throw unseenMount(mount);
    if (name.includes('\0')) return undefined;
    const descriptor = openat(directory, name, O_PATH | O_NOFOLLOW);
    const stat = descriptor < 0 ? descriptor : statDescriptor(descriptor);
    if (typeof stat !== 'number') return { descriptor, path, stat };
    if (descriptor >= 0) close(descriptor);
    if (meansAbsent(stat)) return undefined;
    throw unseenByErrno(path, stat);
  }

  /** Closes the link, after reading it if it is wanted. */
  private takeTarget(link: Pinned, wanted: boolean): Bytes | undefined {
    try {
      return wanted ? this.targetOf(link) : undefined;
    } finally {
      close(link.descriptor);
    }
  }

  private targetOf(link: Pinned): Bytes {
    const { path } = this.mounts.holding(link.path);
    const rest = link.path.slice(path === '/' ? 1 : path.length + 1);
    const target = this.linkReader.read(link.descriptor, link.stat, {
      path,
      open: () => this.pin(path, 'refuse')?.descriptor ?? -1,
      rest,
    });
    if (typeof target === 'number') throw unseenByErrno(link.path, target);
    return target;
  }

  close(): void {
    this.linkReader.close();
  }
}
