import { readdirSync } from 'node:fs';
import { constants } from 'node:os';
import { libc, NativeBuffer, orMinusErrno, syscall } from './syscalls.ts';

const PRIO_PROCESS = 0;
const LOWEST_NICE = 19;
const SCHED_IDLE = 5;
const IOPRIO_WHO_PROCESS = 1;
const IOPRIO_IDLE = 3 << 13;
/** glibc has no wrapper for it. */
const SYS_IOPRIO_SET = process.arch === 'arm64' ? 30 : 251;

/**
 * Lets all other work go first, for the CPU and for disks. Linux keeps priorities for each thread, and later threads
 * and children inherit them. Returns the calls that the kernel or a sandbox refused.
 */
export function takeIdlePriority(): string[] {
  const setPriority = libc.func('int setpriority(int, unsigned int, int)');
  const setScheduler = libc.func('int sched_setscheduler(int, int, uintptr_t)');
  const noParameters = new NativeBuffer(64);
  const refused = new Set<string>();
  for (const thread of readdirSync('/proc/self/task').map(Number)) {
    const results = {
      setpriority: orMinusErrno(setPriority(PRIO_PROCESS, thread, LOWEST_NICE)),
      sched_setscheduler: orMinusErrno(setScheduler(thread, SCHED_IDLE, noParameters.address)),
      ioprio_set: syscall(SYS_IOPRIO_SET, IOPRIO_WHO_PROCESS, thread, IOPRIO_IDLE),
    };
    for (const [call, result] of Object.entries(results)) {
      if (result < 0 && result !== -constants.errno.ESRCH) refused.add(call);
    }
  }
  return [...refused];
}
