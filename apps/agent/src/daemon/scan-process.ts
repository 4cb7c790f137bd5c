// A scan blocks its thread and takes memory, so each has a process of its own.
import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describeError } from '../errors.ts';
import { formatDuration } from './format-duration.ts';
import type { ScanSummary } from './scan-summary.ts';
import type { DaemonSettings } from './settings.ts';

export interface ScanJob {
  settings: DaemonSettings;
  scanRequestId?: string;
  daemonPid: number;
}

export type ScanOutcome =
  | { summary: ScanSummary; reportStamp?: string; dropped: boolean; refusedCalls: string[]; unsaved?: string }
  | { problem: string };

const MAX_STDERR = 4096;

function describeEnd(code: number | null, signal: string | null, stderr: string): string {
  if (signal === 'SIGKILL') return 'its process was killed (SIGKILL). Check whether the host ran out of memory.';
  const cause = /^.*error.*$/im.exec(stderr)?.[0];
  return `its process ended with ${signal ?? `status ${code}`}${cause ? `: ${cause}` : ''}.`;
}

/** Resolves only after the child has exited, so that no second scan starts while one is stuck in the kernel. */
export function scanInChild(job: Omit<ScanJob, 'daemonPid'>, stopping: AbortSignal): Promise<ScanOutcome> {
  return new Promise((resolve) => {
    // The build puts every chunk and entry point in one directory.
    const entryPoint = fileURLToPath(new URL('scheduled-scan.js', import.meta.url));
    const child = fork(entryPoint, { stdio: ['ignore', 'ignore', 'pipe', 'ipc'], serialization: 'advanced' });
    let outcome: ScanOutcome | undefined;
    let stderr = '';

    const kill = (): boolean => child.kill('SIGKILL');
    const { scanTimeoutSeconds } = job.settings;
    const timer = setTimeout(() => {
      const limit = formatDuration(scanTimeoutSeconds);
      outcome ??= { problem: `it took more than ${limit}. Raise "scan-timeout", or exclude what is slow.` };
      kill();
    }, 1000 * scanTimeoutSeconds);
    stopping.addEventListener('abort', kill);
    const finish = (otherwise: string): void => {
      clearTimeout(timer);
      stopping.removeEventListener('abort', kill);
      resolve(outcome ?? { problem: otherwise });
    };

    child.on('error', (error) => {
      if (child.pid === undefined) finish(`its process could not start: ${describeError(error)}.`);
    });
    if (child.pid === undefined) return;
    child.stderr?.on('data', (chunk) => {
      stderr = (stderr + chunk).slice(0, MAX_STDERR);
    });
    child.on('message', (message) => {
      outcome = message as ScanOutcome;
    });
    child.on('close', (code, signal) => finish(describeEnd(code, signal, stderr)));
    child.send({ ...job, daemonPid: process.pid } satisfies ScanJob);
  });
}
