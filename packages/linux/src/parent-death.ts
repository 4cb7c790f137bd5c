import { constants } from 'node:os';
import { libc } from './syscalls.ts';

const PR_SET_PDEATHSIG = 1;

/** Has the kernel kill this process when its parent ends, which a process that is blocked in a call cannot notice. */
export function dieWithParent(): void {
  libc.func('int prctl(int, long, long, long, long)')(PR_SET_PDEATHSIG, constants.signals.SIGKILL, 0, 0, 0);
}
