import type { HostDetail, ScanSummary } from '@hierwatch/contracts';
import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import { readDifference, readScans } from '@/api/host-views.ts';
import { formatAbsolute, formatNumber } from '@/lib/format.ts';
import { Badge } from '@/ui/badge.tsx';
import { Card, CardHeader } from '@/ui/card.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { Link } from '@/ui/link.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Pager } from '@/ui/pager.tsx';
import type { Choice } from '@/ui/select-field.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { type HostParams, hostHref } from '../addresses.ts';
import { DifferenceCard } from './difference-card.tsx';

const NOT_APPLIED = { superseded: 'Arrived after a newer scan', disowned: 'Sent by a clone' };

function momentOf({ scannedAt }: ScanSummary): string {
  return formatAbsolute(Date.parse(scannedAt));
}

function choicesOf(scans: (ScanSummary | null | undefined)[]): Choice[] {
  const applied = scans.flatMap((scan) => (scan?.outcome === 'applied' ? [scan] : []));
  applied.sort((a, b) => b.scannedAt.localeCompare(a.scannedAt));
  return [...new Map(applied.map((scan) => [scan.id, { value: scan.id, label: momentOf(scan) }])).values()];
}

function figure(value: number, sign = ''): ReactNode {
  return value === 0 ? <span className="text-muted">0</span> : sign + formatNumber(value);
}

export async function HostHistory({
  host,
  latest,
  view,
}: {
  host: HostDetail;
  latest: ScanSummary;
  view: HostParams;
}): Promise<ReactNode> {
  const { from, to, change, cursor, scansCursor } = view;
  const [scans, difference] = await Promise.all([
    readScans(host.id, scansCursor),
    readDifference(to ?? latest.id, { from, change, cursor }),
  ]);
  const compared = 'pruned' in difference ? undefined : difference;
  if (compared && compared.to.host.id !== host.id) notFound();
  const choices = choicesOf([...scans.items, compared?.from, compared?.to]);
  const hrefWith = (params: Partial<HostParams>): string =>
    hostHref(host.id, { tab: 'history', from, to, change, scansCursor, ...params });

  const columns: Column<ScanSummary>[] = [
    {
      header: 'Scanned',
      cell: (scan) => (
        <span className="flex flex-wrap items-center gap-2">
          {scan.outcome === 'applied' ? (
            <Link href={hrefWith({ to: scan.id, from: null, change: null })} className="font-medium text-link">
              {momentOf(scan)}
            </Link>
          ) : (
            <>
              {momentOf(scan)} <Badge>{NOT_APPLIED[scan.outcome]}</Badge>
            </>
          )}
          {scan.id === compared?.from?.id && <Badge tone="accent">From</Badge>}
          {scan.id === compared?.to.id && <Badge tone="accent">To</Badge>}
        </span>
      ),
    },
    { header: 'Findings', cell: ({ findingCount }) => figure(findingCount) },
    { header: 'New', cell: ({ opened }) => figure(opened, '+') },
    { header: 'Resolved', cell: ({ resolved }) => figure(resolved, '−') },
    { header: 'Coverage', cell: ({ complete }) => (complete ? 'Complete' : <Badge tone="warning">Has gaps</Badge>) },
    { header: 'Entries', cell: ({ entriesScanned }) => formatNumber(entriesScanned) },
    {
      header: 'Agent',
      cell: (scan) => <span className="wrap-anywhere text-muted">{`${scan.agentVersion}, ${scan.profile}`}</span>,
    },
  ];

  return (
    <>
      <div className="flex flex-wrap items-center gap-2 text-muted [&_select]:max-w-60">
        Compare <FilterSelect name="from" label="From scan" any="The scan before" choices={choices} /> with
        <FilterSelect name="to" label="To scan" any="The latest scan" choices={choices} />
      </div>
      {'pruned' in difference ? (
        <Notice tone="warning">{difference.pruned}</Notice>
      ) : (
        <DifferenceCard difference={difference} view={view} hrefWith={hrefWith} />
      )}
      <Card>
        <CardHeader title="Scans">Choose one to see what it changed.</CardHeader>
        <Table label="Scans" columns={columns} rows={scans.items} rowKey={({ id }) => id} />
        {(scansCursor || scans.nextCursor) && (
          <Pager
            summary="The last received first"
            firstHref={scansCursor ? hrefWith({ scansCursor: null }) : undefined}
            nextHref={scans.nextCursor ? hrefWith({ scansCursor: scans.nextCursor }) : undefined}
          />
        )}
      </Card>
    </>
  );
}
