import { resolve } from 'node:path';
import { askDaemon } from '../daemon/client.ts';
import { messageOf } from '../daemon/log.ts';
import { ROUTES, type ScanNowAnswer } from '../daemon/routes.ts';
import { readScanRecord } from '../daemon/scan-record.ts';
import { type DaemonOptions, withDefaults } from '../daemon/settings.ts';
import { socketPathOf } from '../daemon/socket-path.ts';
import { collectStatus, type Status } from '../daemon/status.ts';
import { formatStatus } from '../daemon/status-text.ts';
import { AgentState } from '../delivery/state.ts';

const SOMETHING_WRONG = 1;

function notRunning(socket: string): string {
  const advice =
    process.geteuid?.() === 0
      ? 'Start it with `systemctl enable --now hierwatch-agent`, or `hierwatch-agent run`.'
      : 'For the system’s daemon, run this as root. `hierwatch-agent run` starts one of your own.';
  return `No daemon answers on ${socket}. ${advice}`;
}

/** Throws unless the daemon of this state directory answers. */
async function statusFromDaemon(options: DaemonOptions, socket: string): Promise<Status> {
  const status = await askDaemon<Status>(socket, 'GET', ROUTES.status);
  if (!status) throw new Error(notRunning(socket));
  if (options.stateDir === undefined || options.socket || resolve(options.stateDir) === status.stateDir) return status;
  throw new Error(`The daemon on ${socket} has another state directory, ${status.stateDir}. Give --socket.`);
}

export async function statusCommand(options: DaemonOptions & { format: 'text' | 'json' }): Promise<void> {
  const state = new AgentState(options.stateDir);
  const status = await statusFromDaemon(options, socketPathOf(options, state)).catch((error): Status => {
    const stored = collectStatus(withDefaults(options), state, readScanRecord(state));
    return { ...stored, ok: false, problems: [{ topic: 'daemon', message: messageOf(error) }, ...stored.problems] };
  });
  console.log(
    options.format === 'json' ? JSON.stringify(status, null, 2) : formatStatus(status, Date.now()).join('\n'),
  );
  if (!status.ok) process.exitCode = SOMETHING_WRONG;
}

export async function scanNowCommand(options: DaemonOptions): Promise<void> {
  const socket = socketPathOf(options, new AgentState(options.stateDir));
  await statusFromDaemon(options, socket);
  const answer = await askDaemon<ScanNowAnswer>(socket, 'POST', ROUTES.scan);
  if (!answer) throw new Error(notRunning(socket));
  const what = answer.scan === 'queued' ? 'A scan is under way, and one more will follow it.' : 'The scan has started.';
  console.log(`${what} \`hierwatch-agent status\` shows the result.`);
}
