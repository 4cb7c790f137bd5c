import type { NodeType } from '@hierwatch/contracts';
import { AT_EMPTY_PATH } from './abi.ts';
import { StatxView } from './statx-view.ts';
import { cString, NativeBuffer, statx } from './syscalls.ts';

/** An inode's metadata. Times are microseconds since 1970. */
export interface Stat {
  readonly type: NodeType;
  /** Permission bits, with setuid, setgid and sticky. */
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
  /** Bytes that it takes on disk. */
  readonly allocated: number;
  readonly links: number;
  readonly inode: bigint;
  /** The filesystem that holds it, as "major:minor". */
  readonly filesystem: string;
  /** For a device node, the device that it stands for. */
  readonly deviceMajor: number;
  readonly deviceMinor: number;
  readonly atime: number;
  readonly mtime: number;
  readonly ctime: number;
  /** Undefined where the filesystem keeps none. */
  readonly btime: number | undefined;
}

const scratch = new StatxView(new NativeBuffer(StatxView.SIZE));

/** The metadata behind a descriptor, or minus errno. */
export function statDescriptor(descriptor: number): Stat | number {
  const result = statx(descriptor, cString(''), AT_EMPTY_PATH, scratch.buffer);
  return result < 0 ? result : scratch.snapshot();
}

export function isSameInode(a: Stat, b: Stat): boolean {
  return a.inode === b.inode && a.filesystem === b.filesystem;
}
