import { BENCHMARK_CAVEAT, POLICIES_ROUTE, type PolicyDetail, type TrialResult } from '@hierwatch/contracts';
import { FlaskConical } from 'lucide-react';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { FaultCell } from '@/findings/cells.tsx';
import { SeverityBadge } from '@/findings/severity.tsx';
import { HostNames } from '@/hosts/host-names.tsx';
import { countOf, formatNumber } from '@/lib/format.ts';
import { CardHeader } from '@/ui/card.tsx';
import { Pager } from '@/ui/pager.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';

const COLUMNS: Column<TrialResult['findings'][number]>[] = [
  {
    header: 'Finding',
    className: 'w-[30%]',
    cell: ({ path, rule }) => (
      <FaultCell path={path}>
        <span className="wrap-anywhere text-muted text-xs">{rule}</span>
      </FaultCell>
    ),
  },
  { header: 'Severity', cell: ({ severity }) => <SeverityBadge severity={severity} /> },
  { header: 'Observed', wide: true, cell: ({ observed }) => <LongText text={observed} /> },
  { header: 'Expected', wide: true, cell: ({ expected }) => <LongText text={expected} /> },
  {
    header: 'Hosts',
    className: 'w-1/5',
    wide: true,
    cell: ({ examples, hosts }) => <HostNames hosts={examples} total={hosts} />,
  },
];

export async function PolicyTrial({ policy }: { policy: PolicyDetail }): Promise<ReactNode> {
  const { hosts, failingHosts, rules, findings } = await read<TrialResult>(`${POLICIES_ROUTE}/${policy.name}/trial`);
  if (hosts === 0) {
    return (
      <EmptyState icon={FlaskConical} title="No host has run this version yet">
        What it finds appears here after the next scan of each host.
      </EmptyState>
    );
  }
  const total = rules.reduce((sum, rule) => sum + rule.findings, 0);
  const listed = findings.reduce((sum, finding) => sum + finding.hosts, 0);
  const unsure = rules.filter(({ incompleteHosts }) => incompleteHosts > 0).length;
  return (
    <>
      <CardHeader title={`It would add ${countOf(total, 'finding')} on ${countOf(failingHosts, 'host')}`}>
        {formatNumber(hosts)} of {countOf(policy.hosts, 'host')} ran this version. Nothing here counts anywhere yet.
        {unsure > 0 && ` ${countOf(unsure, 'rule')} could not see everything on some host.`}
        {rules.some(({ id }) => !id.startsWith(`${policy.name}.`)) && ` ${BENCHMARK_CAVEAT}`}
      </CardHeader>
      {findings.length > 0 && (
        <Table
          label="Findings on trial"
          columns={COLUMNS}
          rows={findings}
          rowKey={({ rule, path, observed }) => `${rule} ${path} ${observed}`}
        />
      )}
      {listed < total && (
        <Pager summary={`Showing ${formatNumber(listed)} of ${formatNumber(total)}, the worst and widest first`} />
      )}
    </>
  );
}
