import {
  type AuditReport,
  BENCHMARK_CAVEAT,
  type ControlKey,
  type ControlOutcome,
  type HostReference,
  type ReportedHost,
  type TrackedFinding,
} from '@hierwatch/contracts';
import { controlKey } from '../../fleet/scans/policy-part.ts';
import type { Queries } from '../../platform/database/database.ts';
import { type CsvColumns, csvHeader, csvRows } from '../../views/exports/csv.ts';
import { readList } from './document.ts';

interface Row {
  control: ControlKey;
  host: HostReference;
  outcome: ControlOutcome | 'not-run';
  finding?: TrackedFinding;
  /** For a manual control. */
  evidence?: { path: string; observed: string };
  remark?: string;
}

function columnsFor({ controls = [], to }: AuditReport): CsvColumns<Row> {
  const titles = new Map(controls.map((control) => [controlKey(control), control.title]));
  return {
    benchmark: ({ control }) => control.benchmark,
    version: ({ control }) => control.version,
    control: ({ control }) => control.id,
    title: ({ control }) => titles.get(controlKey(control)),
    host: ({ host }) => host.name,
    outcome: ({ outcome }) => outcome,
    path: ({ finding, evidence }) => (finding ?? evidence)?.path,
    observed: ({ finding, evidence }) => (finding ?? evidence)?.observed,
    expected: ({ finding }) => finding?.expected,
    finding_status: ({ finding }) => finding?.status,
    first_seen_at: ({ finding }) => finding?.firstSeenAt,
    waiver_reason: ({ finding }) => finding?.waiver?.reason,
    rule: ({ finding }) => finding?.rule,
    host_id: ({ host }) => host.id,
    as_of: () => to,
    remark: ({ remark }) => remark,
    note: () => BENCHMARK_CAVEAT,
  };
}

function rowsOf(host: ReportedHost, { benchmarks = [] }: AuditReport): Row[] {
  return benchmarks.flatMap(({ name: benchmark, version }): Row[] => {
    const own = host.controls?.find((each) => each.benchmark === benchmark && each.version === version);
    if (!own)
      return [
        {
          control: { benchmark, version, id: '' },
          host,
          outcome: 'not-run',
          remark: 'The host did not run this benchmark.',
        },
      ];
    return Object.entries(own.outcomes).flatMap(([id, outcome]) => {
      const { remark, evidence = [] } = own.details?.[id] ?? {};
      const row = { control: { benchmark, version, id }, host, outcome, remark };
      return evidence.length > 0 ? evidence.map((each) => ({ ...row, evidence: each })) : row;
    });
  });
}

/** A row for each finding of a control, and then one for each host and control that has none. */
export async function* controlsCsv(queries: Queries, report: AuditReport): AsyncGenerator<string> {
  const columns = columnsFor(report);
  const hosts = new Map<string, Pick<ReportedHost, 'controls'> & { mentioned: Set<string> }>();
  for await (const page of readList(queries, report.id, 'hosts')) {
    for (const { id, controls } of page) hosts.set(id, { controls, mentioned: new Set() });
  }
  yield csvHeader(columns);
  for await (const findings of readList(queries, report.id, 'findings')) {
    const rows = findings
      .filter(({ status }) => status !== 'resolved')
      .flatMap((finding) =>
        (finding.controls ?? []).map((control): Row => {
          const host = hosts.get(finding.host.id);
          host?.mentioned.add(controlKey(control));
          const ofBenchmark = host?.controls?.find(
            ({ benchmark, version }) => benchmark === control.benchmark && version === control.version,
          );
          const outcome = ofBenchmark?.outcomes[control.id] ?? 'unknown';
          return { control, host: finding.host, outcome, finding, remark: ofBenchmark?.details?.[control.id]?.remark };
        }),
      );
    if (rows.length > 0) yield csvRows(columns, rows);
  }
  for await (const page of readList(queries, report.id, 'hosts')) {
    for (const host of page) {
      const rest = rowsOf(host, report).filter(
        ({ control, evidence }) => evidence || !hosts.get(host.id)?.mentioned.has(controlKey(control)),
      );
      if (rest.length > 0) yield csvRows(columns, rest);
    }
  }
}
