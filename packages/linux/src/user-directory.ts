import { readSync } from 'node:fs';
import { type Bytes, joinPath } from '@hierwatch/contracts';
import { O_NOFOLLOW, O_PATH } from './abi.ts';
import type { LocalUser } from './accounts.ts';
import { DirentBatch } from './dirents.ts';
import { hasAccessAcl } from './inode-attributes.ts';
import { unseenMount } from './mount-table.ts';
import { openDirectory, reopenForReading } from './quiet-open.ts';
import type { Pinned } from './resolver.ts';
import { statDescriptor } from './stat.ts';
import { close, openat } from './syscalls.ts';
import type { Tree } from './tree.ts';
import { meansAbsent, UnseenError, unseenByErrno } from './unseen.ts';

const [READ, SEARCH] = [4, 1];

/** By the mode alone. With other groups unknown, what is neither the user's nor their group's must be open to its group and to others. */
function permits(user: LocalUser, { stat }: Pinned, access: number): boolean {
  if (user.id === 0) return true;
  const asNonOwner = stat.gid === user.gid ? access << 3 : (access << 3) | access;
  const needed = stat.uid === user.id ? access << 6 : asNonOwner;
  return (stat.mode & needed) === needed;
}

/**
 * A directory that a user controls, read with no more rights than theirs. Below `base` no symlink is followed, and
 * each check is made on the descriptor that is then read, so that swapping a name gains nothing.
 */
export class UserDirectory {
  constructor(
    private readonly tree: Tree,
    private readonly user: LocalUser,
    /** A path that the administrator chose, such as the home. */
    private readonly base: Bytes,
    private readonly steps: Bytes[],
  ) {}

  get path(): Bytes {
    return this.steps.reduce((path, name) => joinPath(path, name), this.base);
  }

  /** At most `limit` names; none if there is no such directory. */
  list(limit: number): Bytes[] {
    const names: Bytes[] = [];
    this.descend(this.steps, ({ descriptor, stat }) => {
      if (stat.type !== 'directory') return;
      const opened = openDirectory(descriptor, '.');
      if (opened < 0) throw unseenByErrno(this.path, opened);
      try {
        const batch = new DirentBatch();
        for (let length = batch.fill(opened); length !== 0 && names.length < limit; length = batch.fill(opened)) {
          if (length < 0) throw unseenByErrno(this.path, length);
          while (names.length < limit && batch.next()) names.push(batch.name);
        }
      } finally {
        close(opened);
      }
    });
    return names;
  }

  /** At most `limit` bytes from the start of a regular file. */
  readHead(name: Bytes, limit: number): Bytes | undefined {
    const path = joinPath(this.path, name);
    return this.descend([...this.steps, name], ({ descriptor, stat }) => {
      if (stat.type !== 'file') throw new UnseenError(path, 'not-a-file', 'Not read: it is no regular file.', true);
      const opened = reopenForReading(descriptor);
      if (opened < 0) throw unseenByErrno(path, opened);
      try {
        const buffer = Buffer.allocUnsafe(Math.min(stat.size, limit));
        return buffer.toString('latin1', 0, readSync(opened, buffer));
      } catch (error) {
        throw unseenByErrno(path, (error as NodeJS.ErrnoException).errno ?? -1);
      } finally {
        close(opened);
      }
    });
  }

  private descend<Result>(names: Bytes[], use: (pinned: Pinned) => Result): Result | undefined {
    const from = (here: Pinned, shown: Bytes, [name, ...rest]: Bytes[], isOpen: boolean): Result | undefined => {
      if (here.stat.type === 'symlink') {
        throw new UnseenError(shown, 'user-symlink', 'Not followed: it is a symlink that a user controls.', true);
      }
      if (name === undefined) {
        if (isOpen && permits(this.user, here, READ) && !this.mayDenyByAcl(here)) return use(here);
        throw new UnseenError(
          shown,
          'user-denied',
          `Not read: the user ${this.user.name} may lack the right to read it.`,
          true,
        );
      }
      const next = here.stat.type === 'directory' ? this.step(here, name) : undefined;
      if (!next) return undefined;
      try {
        const searchable = permits(this.user, here, SEARCH) && !this.mayDenyByAcl(here);
        return from(next, joinPath(shown, name), rest, isOpen && searchable);
      } finally {
        close(next.descriptor);
      }
    };
    return this.tree.withPinned(this.base, 'follow', (base) => from(base, this.base, names, true));
  }

  /** An ACL can shut a user out of what the mode opens to all, but never the owner. */
  private mayDenyByAcl({ descriptor, stat }: Pinned): boolean {
    return this.user.id !== 0 && stat.uid !== this.user.id && hasAccessAcl(descriptor);
  }

  private step(directory: Pinned, name: Bytes): Pinned | undefined {
    const path = joinPath(directory.path, name);
    const mount = this.tree.mounts.holding(path);
    if (mount.kind !== 'local') throw unseenMount(mount);
    const descriptor = openat(directory.descriptor, name, O_PATH | O_NOFOLLOW);
    const stat = descriptor < 0 ? descriptor : statDescriptor(descriptor);
    if (typeof stat !== 'number') return { descriptor, path, stat };
    if (descriptor >= 0) close(descriptor);
    if (meansAbsent(stat)) return undefined;
    throw unseenByErrno(path, stat);
  }
}
