import { readSync } from 'node:fs';
import { constants } from 'node:os';
import { type Bytes, joinPath } from '@hierwatch/contracts';
import { O_NOFOLLOW, O_PATH } from './abi.ts';
import type { DirentBatch } from './dirents.ts';
import type { Mount } from './mountinfo.ts';
import { reopenForReading } from './quiet-open.ts';
import { type Stat, statDescriptor } from './stat.ts';
import { StatxView } from './statx-view.ts';
import { close, NativeBuffer, openat } from './syscalls.ts';
import { meansAbsent, unseenByErrno } from './unseen.ts';
import { xattrAt } from './xattr-at.ts';

const { ENODATA, ENOTSUP, EOVERFLOW } = constants.errno;

/** What the walker has just found. One object is reused for every entry: to keep anything, take `snapshot()`. */
export interface Entry extends Stat {
  readonly name: Bytes;
  /** Cheaper than `name`, for a check that looks for a few names among all entries. */
  readonly firstByteOfName: number;
  readonly path: Bytes;
  /** The path of the directory that it is in. */
  readonly directory: Bytes;
  /** Set if the entry is a mount point. */
  readonly mount: Mount | undefined;
  snapshot(): Stat;
  /** The first bytes of a regular file; empty for anything else. Throws UnseenError. */
  readHead(length: number): Bytes;
}

/** Most entries are judged on their mode and owner alone, so the name is decoded only when it is asked for. */
export class EntryCursor extends StatxView implements Entry {
  directory: Bytes = '/';
  directoryDescriptor = -1;
  mount: Mount | undefined;
  private decodedName: Bytes | undefined;
  private joinedPath: Bytes | undefined;

  constructor(private readonly batch: DirentBatch) {
    super(new NativeBuffer(StatxView.SIZE));
  }

  advance(): boolean {
    this.decodedName = undefined;
    this.joinedPath = undefined;
    return this.batch.next();
  }

  get name(): Bytes {
    this.decodedName ??= this.batch.name;
    return this.decodedName;
  }

  get firstByteOfName(): number {
    return this.batch.firstByteOfName;
  }

  get path(): Bytes {
    this.joinedPath ??= joinPath(this.directory, this.name);
    return this.joinedPath;
  }

  get nameAddress(): number {
    return this.batch.nameAddress;
  }

  /** An extended attribute of up to 256 bytes. Throws UnseenError. */
  readSmallXattr(attribute: Bytes): Bytes | undefined {
    const result = xattrAt(this.directoryDescriptor, this, attribute);
    if (typeof result !== 'number') return result;
    // EOVERFLOW: capabilities that belong to an unrelated user namespace, and so do not apply in this one.
    if (result === -ENODATA || result === -ENOTSUP || result === -EOVERFLOW || meansAbsent(result)) return undefined;
    throw unseenByErrno(this.path, result);
  }

  readHead(length: number): Bytes {
    const descriptor = this.openFile();
    if (descriptor === undefined) return '';
    const head = Buffer.alloc(length);
    try {
      return head.toString('latin1', 0, readSync(descriptor, head));
    } catch (error) {
      throw unseenByErrno(this.path, (error as NodeJS.ErrnoException).errno ?? -1);
    } finally {
      close(descriptor);
    }
  }

  /** Pins the inode and checks its type again first, since a FIFO or a device may have taken the name. */
  private openFile(): number | undefined {
    const pinned = openat(this.directoryDescriptor, this.name, O_PATH | O_NOFOLLOW);
    let result: number | undefined = pinned;
    if (pinned >= 0) {
      const stat = statDescriptor(pinned);
      if (typeof stat === 'number') result = stat;
      else result = stat.type === 'file' ? reopenForReading(pinned) : undefined;
      close(pinned);
    }
    if (result === undefined || result >= 0) return result;
    if (meansAbsent(result)) return undefined;
    throw unseenByErrno(this.path, result);
  }
}
