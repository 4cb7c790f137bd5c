import type { FindingStatus, TrackedFinding } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readCatalogue } from '@/api/rules.ts';
import { hasRole } from '@/api/server.ts';
import { SeverityBadge } from '@/findings/severity.tsx';
import { HostLink } from '@/hosts/host-link.tsx';
import { humanise } from '@/lib/format.ts';
import { Selectable } from '@/selection/selection.tsx';
import { Badge } from '@/ui/badge.tsx';
import { Link } from '@/ui/link.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Time } from '@/ui/time.tsx';
import { WaiveButton } from '@/waivers/waive-button.tsx';
import { Annotations } from './annotations.tsx';
import { FaultCell, FixCell, RuleTitleLink } from './cells.tsx';

const RESOLVED: Column<TrackedFinding> = {
  header: 'Resolved',
  cell: ({ resolution, resolvedAt }) => (
    <span className="flex flex-wrap items-center gap-x-2">
      {resolution && <Badge tone={resolution === 'fixed' ? 'success' : 'neutral'}>{humanise(resolution)}</Badge>}
      <Time value={resolvedAt} />
    </span>
  ),
};

const WAIVER: Column<TrackedFinding> = {
  header: 'Waiver',
  className: 'w-[27%]',
  wide: true,
  cell: ({ waiver }) =>
    waiver && (
      <>
        <Link href={`/waivers/${encodeURIComponent(waiver.id)}`} className="verbatim line-clamp-2 text-link">
          {waiver.reason}
        </Link>
        <span className="text-muted text-xs">
          Expires <Time value={waiver.expiresAt} />
        </span>
      </>
    ),
};

const WAIVE: Column<TrackedFinding> = {
  header: 'Action',
  cell: ({ rule, path, host }) => <WaiveButton rule={rule} path={path} host={host} />,
};

interface Props {
  findings: TrackedFinding[];
  status: FindingStatus;
  at?: string | null;
}

export async function FindingTable({ findings, status, at }: Props): Promise<ReactNode> {
  const catalogue = await readCatalogue();
  const fixColumn: Column<TrackedFinding> = {
    header: 'Fix',
    className: 'w-[27%]',
    wide: true,
    cell: ({ fix, rule }) => <FixCell fix={fix} rule={catalogue.get(rule)} />,
  };
  const columns: Column<TrackedFinding>[] = [
    {
      header: 'Finding',
      className: 'w-[32%]',
      cell: ({ id, host, path, rule, observed, assignee, notes }) => (
        <Selectable id={id} name={`${path} on ${host.name}`}>
          <FaultCell path={path}>
            <LongText text={observed} className="block text-muted text-xs" />
            <RuleTitleLink rule={rule} catalogue={catalogue} />
            <Annotations assignees={[assignee]} notes={notes} />
          </FaultCell>
        </Selectable>
      ),
    },
    { header: 'Host', className: 'w-[16%]', cell: ({ host }) => <HostLink host={host} at={at} /> },
    { header: 'Severity', cell: ({ severity }) => <SeverityBadge severity={severity} /> },
    { header: 'First seen', cell: ({ firstSeenAt }) => <Time value={firstSeenAt} /> },
    { open: fixColumn, waived: WAIVER, resolved: RESOLVED }[status],
  ];
  if (status === 'open' && !at && (await hasRole('operator'))) columns.push(WAIVE);
  return <Table label="Findings" columns={columns} rows={findings} rowKey={(finding) => finding.id} />;
}
