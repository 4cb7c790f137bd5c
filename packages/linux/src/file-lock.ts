import { closeSync, openSync } from 'node:fs';
import { libc } from './syscalls.ts';

const LOCK_EXCLUSIVE_WITHOUT_WAITING = 2 | 4;

/** Locks a file of our own, and returns the function that releases it. The kernel releases it too, if we die. */
export function tryLockFile(path: string): (() => void) | undefined {
  const descriptor = openSync(path, 'a', 0o600);
  if (libc.func('int flock(int, int)')(descriptor, LOCK_EXCLUSIVE_WITHOUT_WAITING) === 0)
    return () => closeSync(descriptor);
  closeSync(descriptor);
  return undefined;
}
