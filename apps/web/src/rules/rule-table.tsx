import { PROFILES, type RuleInfo, type RuleTally, SEVERITIES, type Severity } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { groupsHref, listHref, ruleHref } from '@/findings/addresses.ts';
import { SeverityBadge } from '@/findings/severity.tsx';
import { formatNumber } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Link } from '@/ui/link.tsx';
import { type Column, Table } from '@/ui/table.tsx';

export interface RuleRow {
  id: string;
  severity: Severity;
  /** Absent for a rule that only a newer agent knows. */
  info?: RuleInfo;
  tally?: RuleTally;
}

/** Every rule that the catalogue or a finding names: those that fail first, the worst and widest on top. */
export function ruleRows(catalogue: Map<string, RuleInfo>, tallies: Map<string, RuleTally>): RuleRow[] {
  const known = [...catalogue].map(([id, info]) => ({ id, severity: info.severity, info, tally: tallies.get(id) }));
  const newer = [...tallies]
    .filter(([id]) => !catalogue.has(id))
    .map(([id, tally]) => ({ id, severity: tally.severity, tally }));
  const hosts = (row: RuleRow): number => row.tally?.failingHosts ?? 0;
  return [...known, ...newer].sort(
    (a, b) =>
      Math.sign(hosts(b)) - Math.sign(hosts(a)) ||
      SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
      hosts(b) - hosts(a) ||
      a.id.localeCompare(b.id, 'en'),
  );
}

export function describeProfiles(profiles: readonly string[] = PROFILES): string {
  return profiles.length === PROFILES.length ? 'All profiles' : profiles.join(', ');
}

function CountLink({ value, of, to }: { value: number | undefined; of: string; to: string }): ReactNode {
  if (!value) return <span className="text-muted">0</span>;
  return (
    <Link href={to} className="inline-block min-w-6 font-medium text-link tabular-nums">
      {formatNumber(value)}
      <span className="sr-only"> {of}</span>
    </Link>
  );
}

const COLUMNS: Column<RuleRow>[] = [
  {
    header: 'Rule',
    className: 'w-[42%]',
    cell: ({ id, info }) => (
      <>
        <Link href={ruleHref(id)} className="wrap-anywhere font-medium text-link">
          {info?.title ?? id}
        </Link>
        <span className="block text-muted text-xs">{info ? <code>{id}</code> : 'From a newer agent'}</span>
      </>
    ),
  },
  { header: 'Severity', cell: ({ severity }) => <SeverityBadge severity={severity} /> },
  {
    header: 'Profiles',
    cell: ({ info }) => <span className="text-muted">{info ? describeProfiles(info.profiles) : 'Unknown'}</span>,
  },
  {
    header: 'Failing hosts',
    cell: ({ id, tally }) => <CountLink value={tally?.failingHosts} of="failing" to={href('/hosts', { rule: id })} />,
  },
  {
    header: 'Open findings',
    cell: ({ id, tally }) => <CountLink value={tally?.openFindings} of="open" to={listHref({ rule: id })} />,
  },
  {
    header: 'Waived',
    className: 'pr-4',
    cell: ({ id, tally }) => (
      <CountLink value={tally?.waivedFindings} of="waived" to={groupsHref({ rule: id, status: 'waived' })} />
    ),
  },
];

export function RuleTable({ rows }: { rows: RuleRow[] }): ReactNode {
  return <Table label="Rules" columns={COLUMNS} rows={rows} rowKey={(row) => row.id} />;
}
