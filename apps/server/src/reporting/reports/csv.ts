import type { AuditReport, ReportedHost } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';
import { FINDING_COLUMNS } from '../../views/exports/columns.ts';
import { type Cell, type CsvColumns, csvHeader, csvRows } from '../../views/exports/csv.ts';
import { type Items, readList } from './document.ts';

interface Row {
  /** Missing for a host that was retired within the period. */
  host: ReportedHost | undefined;
  finding?: Items['findings'];
}

// The columns of an export of findings, and then the host's. An old report's CSV changes with any change to either.
const COLUMNS: CsvColumns<Row> = {
  ...Object.fromEntries(
    Object.entries(FINDING_COLUMNS).map(([name, cell]) => [name, ({ finding }: Row): Cell => finding && cell(finding)]),
  ),
  host: ({ host, finding }) => (host ?? finding?.host)?.name,
  host_id: ({ host, finding }) => (host ?? finding?.host)?.id,
  host_state: ({ host }) => host?.state ?? 'retired',
  host_score: ({ host }) => host?.score,
  host_last_scanned_at: ({ host }) => host?.lastScannedAt,
  host_gaps: ({ host }) => host?.gaps,
  host_unlisted_findings: ({ host }) => host?.unlistedFindings,
};

/** Reports of 0.1.0 know no controls, and keep their columns. */
const WITH_CONTROLS: CsvColumns<Row> = {
  ...COLUMNS,
  controls: ({ finding }) =>
    finding?.controls?.map(({ benchmark, version, id }) => `${`${benchmark} ${version}`.trim()}: ${id}`).join('\n'),
};

/** A row for each finding, and then one for each host that has none. */
export async function* snapshotCsv(queries: Queries, { id, controls }: AuditReport): AsyncGenerator<string> {
  const columns = controls ? WITH_CONTROLS : COLUMNS;
  const hosts = new Map<string, ReportedHost>();
  for await (const page of readList(queries, id, 'hosts'))
    for (const { controls, ...host } of page) hosts.set(host.id, host);
  const mentioned = new Set<string>();
  yield csvHeader(columns);
  for await (const findings of readList(queries, id, 'findings')) {
    for (const { host } of findings) mentioned.add(host.id);
    const rows = findings.map((finding) => ({ host: hosts.get(finding.host.id), finding }));
    yield csvRows(columns, rows);
  }
  for await (const page of readList(queries, id, 'hosts')) {
    const rest = page.filter((host) => !mentioned.has(host.id)).map((host) => ({ host }));
    if (rest.length > 0) yield csvRows<Row>(columns, rest);
  }
}
