import type { HostSummary } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { SeverityCounts } from '@/findings/severity.tsx';
import { Link } from '@/ui/link.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Time } from '@/ui/time.tsx';
import { hostHref } from './addresses.ts';
import { ConflictBadge } from './host-conflict.tsx';
import { StateBadge } from './host-state.tsx';
import { Score } from './score.tsx';

const COLUMNS: Column<HostSummary>[] = [
  {
    header: 'Host',
    cell: (host) => (
      <>
        <Link href={hostHref(host.id)} className="verbatim line-clamp-2 font-medium text-link">
          {host.name}
        </Link>
        <span className="wrap-anywhere line-clamp-1 text-muted text-xs">{host.os?.name ?? 'Unknown OS'}</span>
      </>
    ),
    className: 'w-[28%]',
  },
  {
    header: 'State',
    cell: (host) => (
      <div className="flex flex-wrap gap-1">
        <StateBadge state={host.state} />
        {host.conflict && <ConflictBadge conflict={host.conflict} />}
      </div>
    ),
  },
  { header: 'Score', cell: (host) => <Score score={host.score} /> },
  {
    header: 'Open findings',
    wide: true,
    cell: (host) =>
      host.lastScannedAt ? <SeverityCounts counts={host.openFindings} /> : <span className="text-muted">Unknown</span>,
  },
  { header: 'Last seen', cell: (host) => <Time value={host.lastSeenAt} /> },
  { header: 'Last scanned', cell: (host) => <Time value={host.lastScannedAt} /> },
];

export function HostTable({ hosts }: { hosts: HostSummary[] }): ReactNode {
  return <Table label="Hosts" columns={COLUMNS} rows={hosts} rowKey={(host) => host.id} />;
}
