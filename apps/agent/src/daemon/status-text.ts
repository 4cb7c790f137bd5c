import { counted } from '../output/wording.ts';
import { formatDuration } from './format-duration.ts';
import { plainLine } from './log.ts';
import type { Status } from './status.ts';

function when(time: string, now: number): string {
  const seconds = (Date.parse(time) - now) / 1000;
  if (Math.abs(seconds) < 1) return 'now';
  return seconds < 0 ? `${formatDuration(-seconds)} ago` : `in ${formatDuration(seconds)}`;
}

function describeScan({ lastScan }: Status, now: number): string {
  if (!lastScan) return 'never';
  const findings = lastScan.findings.reduce((sum, { count }) => sum + count, 0);
  const unseen = lastScan.gaps > 0 ? `; ${counted(lastScan.gaps, 'place')} could not be seen` : '';
  const entries = counted(lastScan.entriesScanned, 'entry', 'entries');
  return `${when(lastScan.finishedAt, now)}: ${counted(findings, 'finding')} in ${entries}${unseen}`;
}

function describeSpool({ spool: { waiting, refused, dropped } }: Status): string {
  const parts = [waiting > 0 ? counted(waiting, 'report') : 'nothing'];
  if (refused > 0) parts.push(`${refused} refused`);
  if (dropped > 0) parts.push(`${dropped} dropped by a full spool`);
  return parts.join('; ');
}

export function formatStatus(status: Status, now: number): string[] {
  const { enrolment, daemon, lastDeliveredAt, problems } = status;
  const past = (time: string | null): string => (time ? when(time, now) : 'never');
  const rows: [string, string | null | undefined][] = [
    ['Enrolled', enrolment ? `with ${enrolment.server} as host ${enrolment.hostId}` : 'no'],
    ['Daemon', daemon ? `running, version ${daemon.version}, started ${past(daemon.startedAt)}` : 'not running'],
    ['Last scan', describeScan(status, now)],
    ['Next scan', daemon?.scanning ? 'under way' : daemon?.nextScanAt && when(daemon.nextScanAt, now)],
    ['Last delivery', past(lastDeliveredAt)],
    ['Last check-in', daemon && (daemon.lastCheckInAt ? past(daemon.lastCheckInAt) : 'none since the daemon started')],
    ['Waiting', describeSpool(status)],
  ];
  return [
    ...rows.flatMap(([label, value]) => (value ? [`${label}:`.padEnd(15) + value] : [])),
    '',
    problems.length === 0 ? 'The agent works.' : `${counted(problems.length, 'problem')}:`,
    ...problems.map(({ message }) => `- ${message}`),
  ].map(plainLine);
}
