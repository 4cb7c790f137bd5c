// For kernels before 4.11 and seccomp filters that refuse statx: the older `struct stat`, copied into `struct statx`.
import { STATX_BASIC_STATS } from './abi.ts';

export const STAT_SIZE = 144;

/** Offsets in bytes of the fields that x86-64 and arm64 put in different places. */
const OFFSETS =
  process.arch === 'x64'
    ? { links: 16, mode: 24, uid: 28, gid: 32, rdev: 40 }
    : { links: 20, mode: 16, uid: 24, gid: 28, rdev: 32 };

function copyDevice(stat: Buffer, from: number, statx: Buffer, to: number): void {
  const device = stat.readUInt32LE(from);
  statx.writeUInt32LE((device >>> 8) & 0xfff, to);
  statx.writeUInt32LE((device & 0xff) | ((device >>> 12) & 0xfff00), to + 4);
}

/** The birth time and the attribute bits stay unset, since `struct stat` has neither. */
export function copyStatToStatx(stat: Buffer, statx: Buffer): void {
  const copy = (from: number, to: number, length: number): number => stat.copy(statx, to, from, from + length);
  statx.fill(0).writeUInt32LE(STATX_BASIC_STATS, 0);
  copy(OFFSETS.links, 16, 4);
  copy(OFFSETS.uid, 20, 4);
  copy(OFFSETS.gid, 24, 4);
  copy(OFFSETS.mode, 28, 2);
  copy(8, 32, 8); // inode
  copy(48, 40, 8); // size
  copy(64, 48, 8); // blocks
  copy(72, 64, 12); // atime
  copy(104, 96, 12); // ctime
  copy(88, 112, 12); // mtime
  copyDevice(stat, OFFSETS.rdev, statx, 128);
  copyDevice(stat, 0, statx, 136);
}
