import { readlinkSync, readSync } from 'node:fs';
import { type Bytes, escapeBytes, isBelow } from '@hierwatch/contracts';
import { AT_FDCWD, O_DIRECTORY, O_PATH } from './abi.ts';
import { DirentBatch } from './dirents.ts';
import { MountTable, unseenMount } from './mount-table.ts';
import type { Mount } from './mountinfo.ts';
import { descriptorPath, openDirectory, reopenForReading } from './quiet-open.ts';
import { type Links, type Pinned, Resolver } from './resolver.ts';
import type { Stat } from './stat.ts';
import { close, openat } from './syscalls.ts';
import { describeErrno, meansAbsent, UnseenError, unseenByErrno } from './unseen.ts';

export interface Found {
  /** Where the inode really is, after symlinks. */
  path: Bytes;
  stat: Stat;
}

export interface TreeOptions {
  /** Remote and FUSE mount points that may be entered, and automounts on the way to them. A call may hang for good. */
  enterMounts?: Bytes[];
}

/** Shared by all reads: each chunk is copied out at once. */
const buffer = Buffer.allocUnsafe(64 * 1024);

/**
 * Read-only access to an audited tree, by paths as seen from inside it. Symlinks resolve inside the root.
 * A method gives undefined for what does not exist, and throws {@link UnseenError} for what cannot be seen.
 */
export class Tree {
  /** The root's real path on the scanning host. */
  readonly hostPath: Bytes;
  /** The running system, as opposed to an image or a chroot. */
  readonly live: boolean;
  readonly mounts: MountTable;
  private readonly resolver: Resolver;

  private constructor(
    private readonly root: number,
    private readonly options: TreeOptions,
  ) {
    // The mount table's error says what to do when /proc is missing, so it comes first.
    const hostMounts = MountTable.readHost();
    this.hostPath = readlinkSync(descriptorPath(root), 'latin1');
    this.live = this.hostPath === '/';
    this.mounts = new MountTable(hostMounts, this.hostPath);
    this.resolver = new Resolver(
      root,
      this.mounts,
      (mount) => mount.kind === 'pseudo' || mount.kind === 'local' || !!options.enterMounts?.includes(mount.path),
    );
  }

  static open(root: Bytes, options: TreeOptions = {}): Tree {
    const descriptor = openat(AT_FDCWD, root, O_PATH | O_DIRECTORY);
    if (descriptor < 0) throw new Error(`Cannot open the root ${escapeBytes(root)}: ${describeErrno(descriptor)}.`);
    return new Tree(descriptor, options);
  }

  /** A directory as the root of a tree of its own, which the caller closes. `path` must hold no symlink. */
  openSubtree(path: Bytes): Tree | undefined {
    const pinned = this.resolver.pin(path, 'refuse');
    const enterMounts = this.options.enterMounts?.flatMap((mount) =>
      isBelow(mount, path) ? mount.slice(path.length) : [],
    );
    return pinned && new Tree(pinned.descriptor, { enterMounts });
  }

  close(): void {
    this.resolver.close();
    close(this.root);
  }

  /** What another thread gives to `open` for this very root, whatever is renamed meanwhile. It is valid until `close`. */
  get pathForThreads(): Bytes {
    return descriptorPath(this.root);
  }

  /** Whether a mount holds ordinary files and is safe to read. */
  holdsFiles(mount: Mount): boolean {
    return mount.kind === 'local' || (mount.kind !== 'autofs' && !!this.options.enterMounts?.includes(mount.path));
  }

  /** Calls `use` with the inode held by an O_PATH descriptor. For this package's own modules. */
  withPinned<Result>(path: Bytes, links: Links, use: (pinned: Pinned) => Result): Result | undefined {
    const pinned = this.resolver.pin(path, links);
    if (!pinned) return undefined;
    try {
      return use(pinned);
    } finally {
      close(pinned.descriptor);
    }
  }

  stat(path: Bytes): Found | undefined {
    return this.withPinned(path, 'follow', (found) => ({ path: found.path, stat: found.stat }));
  }

  lstat(path: Bytes): Found | undefined {
    return this.withPinned(path, 'keep-last', (found) => ({ path: found.path, stat: found.stat }));
  }

  /** Undefined also when it is no symlink. */
  readLink(path: Bytes): Bytes | undefined {
    return this.withPinned(path, 'read-last', ({ target }) => target);
  }

  /** A directory's names, in the filesystem's order. None if it is absent or no directory. */
  *list(path: Bytes): Generator<Bytes> {
    const descriptor = this.openDirectory(path, 'follow');
    if (descriptor === undefined) return;
    try {
      const batch = new DirentBatch();
      for (let length = batch.fill(descriptor); length !== 0; length = batch.fill(descriptor)) {
        if (length < 0 && meansAbsent(length)) return;
        if (length < 0) throw unseenByErrno(path, length);
        while (batch.next()) yield batch.name;
      }
    } finally {
      close(descriptor);
    }
  }

  /** A descriptor for listing, which the caller closes. For this package's own modules. */
  openDirectory(path: Bytes, links: Links): number | undefined {
    return this.withPinned(path, links, ({ descriptor, stat }) => {
      if (stat.type !== 'directory') return undefined;
      const opened = openDirectory(descriptor, '.');
      if (opened >= 0) return opened;
      if (meansAbsent(opened)) return undefined;
      throw unseenByErrno(path, opened);
    });
  }

  /** A regular file's content, piece by piece. Nothing if it is absent or of another type, which is never opened. */
  *readChunks(path: Bytes): Generator<Bytes> {
    const descriptor = this.openFile(path);
    if (descriptor === undefined) return;
    try {
      yield* chunksOf(descriptor, path);
    } finally {
      close(descriptor);
    }
  }

  /** A whole regular file; undefined if it is absent or of another type. One past `maxBytes` is unseen. */
  readFile(path: Bytes, maxBytes: number): Bytes | undefined {
    const descriptor = this.openFile(path);
    if (descriptor === undefined) return undefined;
    try {
      let content = '';
      for (const chunk of chunksOf(descriptor, path)) {
        content += chunk;
        if (content.length > maxBytes) {
          throw new UnseenError(path, 'too-large', `Not read: it is larger than the limit of ${maxBytes} bytes.`);
        }
      }
      return content;
    } finally {
      close(descriptor);
    }
  }

  private openFile(path: Bytes): number | undefined {
    return this.withPinned(path, 'follow', (pinned) => {
      if (pinned.stat.type !== 'file') return undefined;
      // Reading a kernel interface can block, or consume what it holds.
      const mount = this.mounts.holding(pinned.path);
      if (!this.holdsFiles(mount)) throw unseenMount(mount);
      const descriptor = reopenForReading(pinned.descriptor);
      if (descriptor < 0) throw unseenByErrno(path, descriptor);
      return descriptor;
    });
  }
}

function* chunksOf(descriptor: number, path: Bytes): Generator<Bytes> {
  for (;;) {
    let length: number;
    try {
      length = readSync(descriptor, buffer);
    } catch (error) {
      throw unseenByErrno(path, (error as NodeJS.ErrnoException).errno ?? -1);
    }
    if (length === 0) return;
    yield buffer.toString('latin1', 0, length);
  }
}
