import type { ReportedHost, TrackedFinding } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';
import { FINDING_COLUMNS } from '../../views/exports/columns.ts';
import { type Cell, type CsvColumns, csvHeader, csvRows } from '../../views/exports/csv.ts';
import { readList } from './document.ts';

interface Row {
  /** Missing for a host that was retired within the period. */
  host: ReportedHost | undefined;
  finding?: TrackedFinding;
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

/** A row for each finding, and then one for each host that has none. */
export async function* snapshotCsv(queries: Queries, id: string): AsyncGenerator<string> {
  const hosts = new Map<string, ReportedHost>();
  for await (const page of readList(queries, id, 'hosts')) for (const host of page) hosts.set(host.id, host);
  const mentioned = new Set<string>();
  yield csvHeader(COLUMNS);
  for await (const findings of readList(queries, id, 'findings')) {
    for (const { host } of findings) mentioned.add(host.id);
    const rows = findings.map((finding) => ({ host: hosts.get(finding.host.id), finding }));
    yield csvRows(COLUMNS, rows);
  }
  for await (const page of readList(queries, id, 'hosts')) {
    const rest = page.filter((host) => !mentioned.has(host.id)).map((host) => ({ host }));
    if (rest.length > 0) yield csvRows<Row>(COLUMNS, rest);
  }
}
