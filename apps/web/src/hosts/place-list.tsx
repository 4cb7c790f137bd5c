import type { Exempted, Gap } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { formatNumber, humanise } from '@/lib/format.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Pager } from '@/ui/pager.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';

const PAGE_SIZE = 25;

export const PLACE_COLUMNS: Column<Gap>[] = [
  { header: 'Path', className: 'w-2/5', cell: ({ path }) => <PathText path={path} /> },
  { header: 'Reason', className: 'w-1/5', cell: ({ reason }) => <LongText text={humanise(reason)} /> },
  {
    header: 'Detail',
    wide: true,
    cell: ({ message, rules }) => (
      <LongText text={rules ? `${message} (affects ${rules.join(', ')})` : message} className="text-muted" />
    ),
  },
];

export const EXEMPTED_COLUMNS: Column<Exempted>[] = [
  { header: 'Path', className: 'w-2/5', cell: ({ path }) => <PathText path={path} /> },
  { header: 'Rule', className: 'w-1/5', cell: ({ rule }) => <span className="wrap-anywhere">{rule}</span> },
  { header: 'Reason', wide: true, cell: ({ reason }) => <LongText text={reason} className="text-muted" /> },
];

interface PlaceListProps<Place> {
  title: string;
  description: string;
  columns: Column<Place>[];
  places: Place[];
  page: number;
  pageHref: (page: number) => string;
}

export function PlaceList<Place>({
  title,
  description,
  columns,
  places,
  page: wanted,
  pageHref,
}: PlaceListProps<Place>): ReactNode {
  const lastPage = Math.ceil(places.length / PAGE_SIZE);
  const page = Math.max(1, Math.min(wanted, lastPage));
  const start = (page - 1) * PAGE_SIZE;
  const rows = places.slice(start, start + PAGE_SIZE);
  return (
    <Card aria-label={title}>
      <CardHeader title={title}>{description}</CardHeader>
      {rows.length > 0 && (
        <Table label={title} columns={columns} rows={rows} rowKey={(row) => `${rows.indexOf(row)}`} />
      )}
      {lastPage > 1 && (
        <Pager
          summary={`Showing ${formatNumber(start + 1)} to ${formatNumber(start + rows.length)} of ${formatNumber(places.length)}`}
          firstHref={page > 1 ? pageHref(1) : undefined}
          nextHref={page < lastPage ? pageHref(page + 1) : undefined}
        />
      )}
    </Card>
  );
}
