import { libc, NativeBuffer } from './syscalls.ts';

const RLIMIT_NOFILE = 7;

/** How many descriptors this process may have open. */
export function descriptorLimit(): number {
  const limits = new NativeBuffer(16);
  const failed = libc.func('int getrlimit(int, uintptr_t)')(RLIMIT_NOFILE, limits.address) !== 0;
  return failed ? Number.POSITIVE_INFINITY : Number(limits.bytes.readBigUInt64LE(0));
}
