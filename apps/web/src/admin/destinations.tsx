import { DESTINATIONS_ROUTE, type Destination } from '@hierwatch/contracts';
import { Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { countOf } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { scopeOf } from '@/reports/parts.tsx';
import { readDestinations, readSchedules } from '@/reports/queries.ts';
import { Card } from '@/ui/card.tsx';
import { ConfirmedAction } from '@/ui/confirmed-action.tsx';
import { Link } from '@/ui/link.tsx';
import { Notice } from '@/ui/notice.tsx';
import { Pager } from '@/ui/pager.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { ALERT_CHOICES, KIND_NAMES } from './delivery-words.ts';
import { DestinationDialog } from './destination-dialog.tsx';
import { LimitText } from './limit-text.tsx';
import { SendTest } from './send-now.tsx';

const PATH = '/admin/destinations';

export async function Destinations({ cursor }: { cursor: string | null }): Promise<ReactNode> {
  const [{ items, nextCursor, mailConfigured }, schedules] = await Promise.all([
    readDestinations(cursor),
    readSchedules(),
  ]);
  const columns: Column<Destination>[] = [
    {
      header: 'Destination',
      cell: ({ name, kind, origin, recipients, labels }) => (
        <>
          <div className="verbatim font-medium">{name}</div>
          <LongText className="text-muted text-xs" text={`${KIND_NAMES[kind]} to ${origin ?? recipients.join(', ')}`} />
          <LimitText labels={labels} />
        </>
      ),
    },
    {
      header: 'Weekly reports',
      cell: ({ id }) => {
        const scopes = schedules.filter(({ destinationIds }) => destinationIds.includes(id)).map(scopeOf);
        return (
          <Link href="/admin/schedules" className="verbatim text-link hover:underline">
            {scopes.join(', ') || 'Add to a schedule'}
          </Link>
        );
      },
    },
    {
      header: 'Alerts',
      cell: ({ alerts }) => {
        const chosen = ALERT_CHOICES.filter(({ value }) => alerts[value]);
        if (chosen.length === 0) return <span className="text-muted">None</span>;
        return chosen.map(({ label }) => <div key={label}>{label}</div>);
      },
    },
    {
      header: 'Actions',
      className: 'w-72',
      wide: true,
      cell: (destination) => (
        <SendTest id={destination.id}>
          <DestinationDialog destination={destination} />
          <ConfirmedAction
            label="Delete"
            question={`Delete ${destination.name}?`}
            request={{ method: 'DELETE', route: `${DESTINATIONS_ROUTE}/${destination.id}` }}
          >
            It gets no more reports or alerts, not even those that are waiting to be sent.
          </ConfirmedAction>
        </SendTest>
      ),
    },
  ];
  return (
    <>
      {!mailConfigured && (
        <Notice tone={items.some(({ kind }) => kind === 'email') ? 'warning' : 'neutral'}>
          Mail is not configured. Email destinations get nothing until the server’s smtp-host and mail-from are set.
        </Notice>
      )}
      <Card>
        <div className="flex items-center justify-between gap-3 border-b p-3 pl-4">
          <p className="text-muted">Where reports and alerts are sent.</p>
          <DestinationDialog />
        </div>
        {items.length === 0 ? (
          <EmptyState icon={Send} title="No destinations yet">
            Add mail addresses, a signed webhook, or a channel in Slack or Microsoft Teams.
          </EmptyState>
        ) : (
          <>
            <Table label="Destinations" columns={columns} rows={items} rowKey={({ id }) => id} />
            <Pager
              summary={`Showing ${countOf(items.length, 'destination')}`}
              firstHref={cursor ? PATH : undefined}
              nextHref={nextCursor ? href(PATH, { cursor: nextCursor }) : undefined}
            />
          </>
        )}
      </Card>
    </>
  );
}
