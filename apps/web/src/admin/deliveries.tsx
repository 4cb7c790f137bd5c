import { DELIVERIES_ROUTE, DELIVERY_STATES, type Delivery, type DeliveryState, type Page } from '@hierwatch/contracts';
import { Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { countOf, humanise } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Section } from '@/reports/parts.tsx';
import { Badge, type Tone } from '@/ui/badge.tsx';
import { Card } from '@/ui/card.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { Link } from '@/ui/link.tsx';
import { Pager } from '@/ui/pager.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Time } from '@/ui/time.tsx';
import { KIND_NAMES } from './delivery-words.ts';
import { Retry } from './send-now.tsx';

const PATH = '/admin/deliveries';
const TONES: Record<DeliveryState, Tone> = { pending: 'warning', delivered: 'success', failed: 'danger' };

const MESSAGE: Column<Delivery> = {
  header: 'Message',
  className: 'w-80',
  cell: ({ subject, reportId, createdAt }) => (
    <>
      {reportId ? (
        <Link href={`/reports/${reportId}`} className="verbatim font-medium text-link hover:underline">
          {subject}
        </Link>
      ) : (
        <LongText text={subject} className="font-medium" />
      )}
      <div className="text-muted text-xs">
        <Time value={createdAt} />
      </div>
    </>
  ),
};

const PROGRESS: Column<Delivery>[] = [
  {
    header: 'Destination',
    cell: ({ destinationName, destinationKind }) => (
      <>
        <div className="verbatim">{destinationName}</div>
        <div className="text-muted text-xs">{KIND_NAMES[destinationKind]}</div>
      </>
    ),
  },
  {
    header: 'State',
    cell: ({ state, deliveredAt }) => (
      <>
        <Badge tone={TONES[state]}>{humanise(state)}</Badge>
        {deliveredAt && (
          <div className="text-muted text-xs">
            <Time value={deliveredAt} />
          </div>
        )}
      </>
    ),
  },
  { header: 'Attempts', cell: ({ attempts }) => attempts },
  { header: 'Last error', wide: true, cell: ({ lastError }) => (lastError ? <LongText text={lastError} /> : '–') },
  { header: 'Next attempt', cell: ({ nextAttemptAt }) => (nextAttemptAt ? <Time value={nextAttemptAt} /> : '–') },
  { header: 'Actions', cell: ({ id, state }) => (state === 'delivered' ? '–' : <Retry id={id} />) },
];

export async function ReportDeliveries({ reportId }: { reportId: string }): Promise<ReactNode> {
  const { items } = await read<Page<Delivery>>(DELIVERIES_ROUTE, { report: reportId, limit: 50 });
  return (
    <Section title="Deliveries" list={{ items }} none="This report was not sent anywhere.">
      <Table label="Deliveries" columns={PROGRESS} rows={items} rowKey={({ id }) => id} />
    </Section>
  );
}

export async function Deliveries({
  state,
  cursor,
}: {
  state: string | null;
  cursor: string | null;
}): Promise<ReactNode> {
  const { items, nextCursor } = await read<Page<Delivery>>(DELIVERIES_ROUTE, { state, cursor });
  const nothing = state ? (
    <NoMatchState title="No delivery matches" clearHref={PATH} />
  ) : (
    <EmptyState icon={Send} title="No deliveries yet">
      Each report and alert for a destination is listed here, and tried again if it does not arrive.
    </EmptyState>
  );
  return (
    <Card>
      <div className="border-b p-3">
        <FilterSelect
          name="state"
          label="State"
          any="Any state"
          choices={DELIVERY_STATES.map((value) => ({ value, label: humanise(value) }))}
        />
      </div>
      {items.length === 0 ? (
        nothing
      ) : (
        <>
          <Table label="Deliveries" columns={[MESSAGE, ...PROGRESS]} rows={items} rowKey={({ id }) => id} />
          <Pager
            summary={`Showing ${countOf(items.length, 'delivery', 'deliveries')}`}
            firstHref={cursor ? href(PATH, { state }) : undefined}
            nextHref={nextCursor ? href(PATH, { state, cursor: nextCursor }) : undefined}
          />
        </>
      )}
    </Card>
  );
}
