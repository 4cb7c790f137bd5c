import type { HostSort, HostSortKey, HostSummary } from '@hierwatch/contracts';
import { Archive, KeyRound, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { SeverityCounts } from '@/findings/severity.tsx';
import { formatNumber } from '@/lib/format.ts';
import { Selectable } from '@/selection/selection.tsx';
import { Badge } from '@/ui/badge.tsx';
import { Link } from '@/ui/link.tsx';
import { type Column, type Sorting, Table } from '@/ui/table.tsx';
import { Time } from '@/ui/time.tsx';
import { hostHref } from './addresses.ts';
import { ConflictBadge } from './host-conflict.tsx';
import { StateBadge } from './host-state.tsx';
import { LabelChips } from './label-chips.tsx';
import { type HostListParams, hostListHref } from './list-address.ts';
import { Score } from './score.tsx';

const MOST_CHIPS = 3;

function HostMarks({ host }: { host: HostSummary }): ReactNode {
  if (host.retiredAt) {
    return (
      <Badge>
        <Archive aria-hidden /> Retired
      </Badge>
    );
  }
  return (
    <div className="flex flex-wrap gap-1">
      <StateBadge state={host.state} />
      {host.conflict && <ConflictBadge conflict={host.conflict} />}
      {host.keyRevokedAt && (
        <Badge tone="warning">
          <KeyRound aria-hidden /> Key revoked
        </Badge>
      )}
      {host.agentInTrouble && (
        <Badge tone="warning">
          <TriangleAlert aria-hidden /> Agent trouble
        </Badge>
      )}
    </div>
  );
}

function OpenFindings({ host, at }: { host: HostSummary; at: string | null }): ReactNode {
  if (!host.lastScannedAt) return <span className="text-muted">Unknown</span>;
  return (
    <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
      <SeverityCounts counts={host.openFindings} hrefOf={(severity) => hostHref(host.id, { severity, at })} />
      {host.waivedFindings > 0 && (
        <Link
          href={hostHref(host.id, { tab: 'waived', at })}
          className="whitespace-nowrap text-muted text-xs hover:underline"
        >
          {formatNumber(host.waivedFindings)} waived
        </Link>
      )}
    </div>
  );
}

function columnsFor(params: HostListParams): Column<HostSummary>[] {
  /** The first click puts on top the hosts that need attention. */
  function sorting(key: HostSortKey, first: HostSort = key): Sorting {
    const hrefOf = (sort: HostSort): string => hostListHref({ ...params, sort, cursor: null });
    if (params.sort === key) return { href: hrefOf(`-${key}`), direction: 'ascending' };
    if (params.sort === `-${key}`) return { href: hrefOf(key), direction: 'descending' };
    return { href: hrefOf(first) };
  }
  return [
    {
      header: 'Host',
      sorting: sorting('name'),
      className: 'w-[32%]',
      cell: (host) => (
        <Selectable id={host.id} name={host.name}>
          <Link href={hostHref(host.id, { at: params.at })} className="verbatim line-clamp-2 font-medium text-link">
            {host.name}
          </Link>
          <div className="mt-0.5 flex items-center gap-2">
            <LabelChips labels={host.labels} params={params} most={MOST_CHIPS} />
            <span title={host.os?.name} className="w-0 min-w-20 grow truncate text-muted text-xs">
              {host.os?.name ?? 'Unknown OS'}
            </span>
          </div>
        </Selectable>
      ),
    },
    { header: 'State', sorting: sorting('state'), cell: (host) => <HostMarks host={host} /> },
    {
      header: 'Score',
      sorting: sorting('score'),
      cell: (host) => <Score score={host.state === 'silent' ? null : host.score} />,
    },
    {
      header: 'Open findings',
      sorting: sorting('findings', '-findings'),
      wide: true,
      cell: (host) => <OpenFindings host={host} at={params.at} />,
    },
    { header: 'Last seen', sorting: sorting('lastSeen'), cell: (host) => <Time value={host.lastSeenAt} /> },
    { header: 'Last scanned', sorting: sorting('lastScanned'), cell: (host) => <Time value={host.lastScannedAt} /> },
  ];
}

export function HostTable({ hosts, params }: { hosts: HostSummary[]; params: HostListParams }): ReactNode {
  return <Table label="Hosts" columns={columnsFor(params)} rows={hosts} rowKey={(host) => host.id} />;
}
