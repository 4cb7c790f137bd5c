import { resolve } from 'node:path';
import { ServerClient } from '../delivery/server-client.ts';
import type { AgentState, Identity } from '../delivery/state.ts';
import { counted } from '../output/wording.ts';
import { formatDuration } from './format-duration.ts';
import { messageOf, type Topic } from './log.ts';
import { lastScanOf, type ScanRecord } from './scan-record.ts';
import type { ScanSummary } from './scan-summary.ts';
import type { DaemonSettings } from './settings.ts';

export const NOT_ENROLLED = 'This host is not enrolled. Run `hierwatch-agent enrol --server URL --token-file FILE`.';

export interface DaemonFacts {
  version: string;
  pid: number;
  startedAt: string;
  scanning: boolean;
  nextScanAt: string | null;
  lastCheckInAt: string | null;
}

export interface Problem {
  topic: Topic | 'daemon';
  message: string;
}

/** What `status --format json` prints and the daemon serves. */
export interface Status {
  ok: boolean;
  stateDir: string;
  enrolment: { server: string; hostId: string } | null;
  daemon: DaemonFacts | null;
  lastScan: ScanSummary | null;
  lastDeliveredAt: string | null;
  spool: { waiting: number; refused: number; dropped: number };
  problems: Problem[];
}

/** What only a running daemon knows. */
export interface DaemonState {
  facts: DaemonFacts;
  problems: ReadonlyMap<Topic, string>;
}

export function collectStatus(
  settings: DaemonSettings,
  state: AgentState,
  record: ScanRecord,
  live?: DaemonState,
): Status {
  const problems: Problem[] = [];
  const add = (topic: Problem['topic'], message: string | undefined): void => {
    if (message && !problems.some((known) => known.message === message)) problems.push({ topic, message });
  };

  let identity: Identity | undefined;
  try {
    identity = state.readIdentity();
    if (!identity) add('enrolment', live?.problems.get('enrolment') ?? NOT_ENROLLED);
  } catch (error) {
    add('enrolment', messageOf(error));
  }

  const lastScan = lastScanOf(state, record);
  add('scan', record.problem);
  const ageSeconds = (Date.now() - Date.parse(lastScan?.finishedAt ?? '')) / 1000;
  // Only without a daemon: a running one keeps its own schedule, even if the clock has been changed.
  if (!live && ageSeconds > 2 * (settings.intervalSeconds + settings.jitterSeconds)) {
    add(
      'scan',
      `The last scan is ${formatDuration(ageSeconds)} old. Start the daemon, or run \`hierwatch-agent report\`.`,
    );
  }

  let spool = { waiting: 0, refused: 0, dropped: 0 };
  let lastDeliveredAt: string | undefined;
  try {
    const delivery = new ServerClient(settings).status();
    const { waiting, refused, dropped } = delivery;
    spool = { waiting, refused, dropped };
    lastDeliveredAt = delivery.lastDeliveredAt;
    if (waiting > 0) add('delivery', delivery.lastProblem);
    if (refused > 0) {
      const advice = `Read why in ${delivery.refusedDirectory}, then empty that directory.`;
      add('spool', `The server refused ${counted(refused, 'report')}. ${advice}`);
    }
    if (dropped > 0 && waiting > 0 && delivery.lastProblem) {
      add('spool', `A full spool has dropped ${counted(dropped, 'report')}. Restore delivery, or raise its limits.`);
    }
  } catch (error) {
    add('spool', `Cannot read the spool: ${messageOf(error)}.`);
  }

  for (const topic of ['enrolment', 'state', 'check-in', 'clock', 'config', 'priority'] as const)
    add(topic, live?.problems.get(topic));
  return {
    ok: problems.length === 0,
    stateDir: resolve(state.directory),
    enrolment: identity ? { server: settings.server ?? identity.server, hostId: identity.hostId } : null,
    daemon: live?.facts ?? null,
    lastScan: lastScan ?? null,
    lastDeliveredAt: lastDeliveredAt ?? null,
    spool,
    problems,
  };
}
