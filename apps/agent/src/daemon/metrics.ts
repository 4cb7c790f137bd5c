import { Gauge, Registry } from 'prom-client';
import type { Status } from './status.ts';

export const METRICS_TYPE: string = Registry.PROMETHEUS_CONTENT_TYPE;

const secondsOf = (time: string | null | undefined): number | undefined => (time ? Date.parse(time) / 1000 : undefined);

/** Each scrape gets a new registry, so that no outdated series remains. Unknown values are left out. */
export function renderMetrics(status: Status): Promise<string> {
  const registry = new Registry();
  const gauge = (name: string, help: string, labelNames: string[] = []): Gauge =>
    new Gauge({ name: `hierwatch_agent_${name}`, help, labelNames, registers: [registry] });
  const { daemon, lastScan, spool, problems } = status;
  const scanFailed = problems.some(({ topic }) => topic === 'scan');

  const figures: [name: string, help: string, value: number | boolean | undefined][] = [
    ['ok', 'Whether the agent has no problem.', status.ok],
    ['enrolled', 'Whether the host is enrolled.', status.enrolment !== null],
    ['scanning', 'Whether a scan is under way.', daemon?.scanning],
    ['last_scan_success', 'Whether the last scan gave a report.', scanFailed || lastScan ? !scanFailed : undefined],
    ['last_scan_timestamp_seconds', 'When the last report was made.', secondsOf(lastScan?.finishedAt)],
    ['last_scan_duration_seconds', 'How long its scan took.', lastScan?.durationSeconds],
    ['last_scan_entries', 'The entries that it saw.', lastScan?.entriesScanned],
    ['last_scan_gaps', 'The places that it could not see.', lastScan?.gaps],
    ['last_delivery_timestamp_seconds', 'When the server last took a report.', secondsOf(status.lastDeliveredAt)],
    ['last_check_in_timestamp_seconds', 'When the server last took a check-in.', secondsOf(daemon?.lastCheckInAt)],
    ['resident_memory_bytes', 'The daemon’s memory, without that of a scan.', process.memoryUsage.rss()],
  ];
  for (const [name, help, value] of figures) if (value !== undefined) gauge(name, help).set(Number(value));

  if (daemon) gauge('info', 'The agent’s version.', ['version']).set({ version: daemon.version }, 1);
  const findings = gauge('findings', 'Findings in the last report, before waivers.', ['rule', 'severity']);
  for (const { rule, severity, count } of lastScan?.findings ?? []) findings.set({ rule, severity }, count);
  const reports = gauge('spool_reports', 'Reports that wait, were refused or were dropped.', ['state']);
  for (const [state, count] of Object.entries(spool)) reports.set({ state }, count);
  return registry.metrics();
}
