// The C library, through koffi. Each wrapper returns the result, or minus errno, and throws nothing.
import { constants } from 'node:os';
import type { Bytes } from '@hierwatch/contracts';
import koffi from 'koffi';
import {
  AT_STATX_DONT_SYNC,
  F_DUPFD_CLOEXEC,
  O_CLOEXEC,
  RESOLVE_NO_SYMLINKS,
  STATX_BASIC_STATS,
  STATX_BTIME,
  SYS_GETDENTS64,
  SYS_NEWFSTATAT,
  SYS_OPENAT2,
} from './abi.ts';
import { copyStatToStatx, STAT_SIZE } from './stat-fallback.ts';

if (process.platform !== 'linux' || SYS_GETDENTS64 === undefined) {
  throw new Error(`Hierwatch audits Linux on x86-64 and arm64, not ${process.platform} on ${process.arch}.`);
}
const getdentsNumber: number = SYS_GETDENTS64;

export const libc = koffi.load('libc.so.6');

/** Declares a function of the C library on its first call, which saves start-up time for those that are seldom used. */
export function lazyFunction(prototype: string): (...args: number[]) => number {
  let declared: ((...args: number[]) => number) | undefined;
  return (...args) => {
    declared ??= libc.func(prototype);
    return declared(...args);
  };
}

// Pointers are declared as integers: passing an address costs far less than marshalling a Buffer on every call.
const native = {
  openat: libc.func('int openat(int, uintptr_t, int, int)'),
  close: libc.func('int close(int)'),
  fcntl: libc.func('int fcntl(int, int, int)'),
  statx: libc.func('int statx(int, uintptr_t, int, unsigned int, uintptr_t)'),
  readlinkat: libc.func('long readlinkat(int, uintptr_t, uintptr_t, size_t)'),
  lseek: libc.func('long lseek(int, int64_t, int)'),
  syscall: libc.func('long syscall(long, long, long, long, long, long, long)'),
};

/** Memory outside the JavaScript heap, which keeps its address for as long as this object lives. */
export class NativeBuffer {
  readonly bytes: Buffer;
  readonly address: number;

  constructor(size: number) {
    this.bytes = Buffer.from(new ArrayBuffer(size));
    this.address = Number(koffi.address(this.bytes));
  }
}

export function orMinusErrno(result: number): number {
  return result < 0 ? -koffi.errno() : result;
}

const PATH_MAX = 4096;
const scratchName = new NativeBuffer(PATH_MAX + 1);
const scratchTarget = new NativeBuffer(PATH_MAX);

/** The address of `name` as a C string, valid until the next call. An overlong name gets ENAMETOOLONG from the kernel. */
export function cString(name: Bytes): number {
  // For a short name, this is several times quicker than Buffer's `write`.
  const { bytes } = scratchName;
  const length = Math.min(name.length, PATH_MAX);
  for (let index = 0; index < length; index += 1) bytes[index] = name.charCodeAt(index);
  bytes[length] = 0;
  return scratchName.address;
}

export function openat(directory: number, name: Bytes, flags: number): number {
  return orMinusErrno(native.openat(directory, cString(name), flags | O_CLOEXEC, 0));
}

/** `struct open_how`: the flags, the mode, and how to resolve. */
const openHow = new NativeBuffer(24);
openHow.bytes.writeUInt32LE(RESOLVE_NO_SYMLINKS, 16);

/** Fails with ELOOP if a symlink is on the way, and with ENOSYS before Linux 5.6. */
export function openWithoutSymlinks(directory: number, path: Bytes, flags: number): number {
  openHow.bytes.writeUInt32LE(flags | O_CLOEXEC, 0);
  return syscall(SYS_OPENAT2, directory, cString(path), openHow.address, openHow.bytes.length);
}

export function close(descriptor: number): void {
  native.close(descriptor);
}

export function duplicate(descriptor: number): number {
  return orMinusErrno(native.fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
}

/** What a missing statx looks like: from the kernel, from a seccomp filter, and from glibc's emulation of it. */
const STATX_REFUSALS = [constants.errno.ENOSYS, constants.errno.EPERM, constants.errno.EINVAL];
const scratchStat = new NativeBuffer(STAT_SIZE);

export function statx(directory: number, nameAddress: number, flags: number, into: NativeBuffer): number {
  if (native.statx(directory, nameAddress, flags, STATX_BASIC_STATS | STATX_BTIME, into.address) === 0) return 0;
  const errno = koffi.errno();
  if (!STATX_REFUSALS.includes(errno)) return -errno;
  const result = syscall(SYS_NEWFSTATAT, directory, nameAddress, scratchStat.address, flags & ~AT_STATX_DONT_SYNC);
  if (result === 0) copyStatToStatx(scratchStat.bytes, into.bytes);
  return result;
}

export function syscall(number: number, a = 0, b = 0, c = 0, d = 0, e = 0, f = 0): number {
  return orMinusErrno(native.syscall(number, a, b, c, d, e, f));
}

export function getdents(directory: number, into: NativeBuffer): number {
  return syscall(getdentsNumber, directory, into.address, into.bytes.length);
}

export function seekDirectory(directory: number, cookie: bigint): number {
  return native.lseek(directory, cookie, 0) === -1 ? -koffi.errno() : 0;
}

/** The target of the symlink that an O_PATH descriptor stands for. */
export function readlink(descriptor: number): Bytes | number {
  const length = orMinusErrno(native.readlinkat(descriptor, cString(''), scratchTarget.address, PATH_MAX));
  return length < 0 ? length : scratchTarget.bytes.toString('latin1', 0, length);
}
