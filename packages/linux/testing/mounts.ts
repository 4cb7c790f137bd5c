import { execFileSync } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { libc } from '../src/syscalls.ts';
import { needs } from './needs.ts';

const CLONE_NEWNS = 0x20000;
let isPrivate = false;

/**
 * Moves this test process into a mount namespace of its own, so that no mount outlives it, and gives a `mount` that
 * is undone when the test ends. Only this thread and its children move: use synchronous node:fs calls.
 */
export function privateMounts(context) {
  needs(context, 'root', 'mounts');
  if (!isPrivate) {
    if (libc.func('int unshare(int)')(CLONE_NEWNS) !== 0) throw new Error('unshare failed');
    execFileSync('mount', ['--make-rprivate', '/']);
    isPrivate = true;
  }
  return (root, path: string, ...options: string[]) => {
    execFileSync('mount', [...options, root.path + path]);
    onTestFinished(() => void execFileSync('umount', ['--lazy', '--no-canonicalize', root.path + path]));
  };
}
