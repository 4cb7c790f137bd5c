import { AUDIT_REPORTS_ROUTE, type AuditReportEntry, type Page } from '@hierwatch/contracts';
import { FileText } from 'lucide-react';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { STATE_LOOKS } from '@/hosts/host-state.tsx';
import { Score } from '@/hosts/score.tsx';
import { countOf, formatNumber } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Badge } from '@/ui/badge.tsx';
import { Card } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { Pager } from '@/ui/pager.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { momentIn, periodOf } from './dates.ts';
import { Downloads, makerOf, STATES, scopeOf } from './parts.tsx';

const COLUMNS: Column<AuditReportEntry>[] = [
  {
    header: 'Period and scope',
    className: 'w-60',
    cell: (report) => (
      <>
        <Link href={`/reports/${report.id}`} className="font-medium text-link hover:underline">
          {periodOf(report)}
        </Link>
        <div className="verbatim text-muted text-xs">{scopeOf(report)}</div>
      </>
    ),
  },
  { header: 'Score', cell: ({ fleet }) => <Score score={fleet.score} /> },
  {
    header: 'Hosts',
    wide: true,
    cell: ({ fleet }) => (
      <span className="flex flex-wrap gap-1">
        {fleet.hosts === 0 && <span className="text-muted">Covers no hosts</span>}
        {STATES.filter((state) => fleet.hostsByState[state] > 0).map((state) => (
          <Badge key={state} tone={STATE_LOOKS[state].tone}>
            {`${formatNumber(fleet.hostsByState[state])} ${state}`}
          </Badge>
        ))}
      </span>
    ),
  },
  {
    header: 'Made',
    className: 'w-52',
    wide: true,
    cell: (report) => (
      <>
        {momentIn(report.createdAt, report.timeZone)} {report.timeZone}
        <div className="verbatim text-muted text-xs">{makerOf(report)}</div>
      </>
    ),
  },
  { header: 'Files', wide: true, cell: ({ id }) => <Downloads id={id} small /> },
];

export async function Archive({ cursor, label }: Record<'cursor' | 'label', string | null>): Promise<ReactNode> {
  const { items, nextCursor } = await read<Page<AuditReportEntry>>(AUDIT_REPORTS_ROUTE, { cursor, label });
  return (
    <Card>
      {items.length === 0 ? (
        <EmptyState icon={FileText} title={label ? 'No report of this label yet' : 'No reports yet'}>
          One is made every week, as a page and as PDF, CSV and JSON. An admin can make one now, for any period.
        </EmptyState>
      ) : (
        <>
          <Table label="Reports" columns={COLUMNS} rows={items} rowKey={({ id }) => id} />
          <Pager
            summary={`Showing ${countOf(items.length, 'report')}`}
            firstHref={cursor ? href('/reports', { label }) : undefined}
            nextHref={nextCursor ? href('/reports', { label, cursor: nextCursor }) : undefined}
          />
        </>
      )}
    </Card>
  );
}
