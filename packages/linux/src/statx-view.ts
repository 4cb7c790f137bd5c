import type { NodeType } from '@hierwatch/contracts';
import { STATX_BTIME } from './abi.ts';
import type { Stat } from './stat.ts';
import type { NativeBuffer } from './syscalls.ts';

const TYPE_BY_FORMAT: NodeType[] = new Array<NodeType>(16).fill('file');
TYPE_BY_FORMAT[0o01] = 'fifo';
TYPE_BY_FORMAT[0o02] = 'character-device';
TYPE_BY_FORMAT[0o04] = 'directory';
TYPE_BY_FORMAT[0o06] = 'block-device';
TYPE_BY_FORMAT[0o12] = 'symlink';
TYPE_BY_FORMAT[0o14] = 'socket';

/** The type in the upper bits of a full st_mode. */
export function typeOfMode(mode: number): NodeType {
  return TYPE_BY_FORMAT[(mode >> 12) & 0o17] as NodeType;
}

/** Reads `struct statx` in place, so that a field which no rule asks for costs nothing. Offsets are in bytes. */
export class StatxView implements Stat {
  static readonly SIZE = 256;
  private readonly view: DataView;

  constructor(readonly buffer: NativeBuffer) {
    this.view = new DataView(buffer.bytes.buffer);
  }

  private uint32(offset: number): number {
    return this.view.getUint32(offset, true);
  }

  private int64(offset: number): number {
    return this.view.getInt32(offset + 4, true) * 2 ** 32 + this.uint32(offset);
  }

  private time(offset: number): number {
    return this.int64(offset) * 1e6 + Math.floor(this.uint32(offset + 8) / 1000);
  }

  /** The STATX_ATTR_* bits. */
  get attributes(): number {
    return this.uint32(8);
  }
  get links(): number {
    return this.uint32(16);
  }
  get uid(): number {
    return this.uint32(20);
  }
  get gid(): number {
    return this.uint32(24);
  }
  get type(): NodeType {
    return TYPE_BY_FORMAT[this.view.getUint16(28, true) >> 12] as NodeType;
  }
  get mode(): number {
    return this.view.getUint16(28, true) & 0o7777;
  }
  get inode(): bigint {
    return this.view.getBigUint64(32, true);
  }
  get size(): number {
    return this.int64(40);
  }
  get allocated(): number {
    return this.int64(48) * 512;
  }
  get atime(): number {
    return this.time(64);
  }
  get btime(): number | undefined {
    return this.uint32(0) & STATX_BTIME ? this.time(80) : undefined;
  }
  get ctime(): number {
    return this.time(96);
  }
  get mtime(): number {
    return this.time(112);
  }
  get deviceMajor(): number {
    return this.uint32(128);
  }
  get deviceMinor(): number {
    return this.uint32(132);
  }
  get filesystem(): string {
    return `${this.uint32(136)}:${this.uint32(140)}`;
  }

  /** A copy that outlives the next system call. */
  snapshot(): Stat {
    const { type, mode, uid, gid, size, allocated, links, inode, filesystem, deviceMajor, deviceMinor } = this;
    const { atime, mtime, ctime, btime } = this;
    return {
      type,
      mode,
      uid,
      gid,
      size,
      allocated,
      links,
      inode,
      filesystem,
      deviceMajor,
      deviceMinor,
      atime,
      mtime,
      ctime,
      btime,
    };
  }
}
