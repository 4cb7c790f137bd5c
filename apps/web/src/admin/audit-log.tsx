import { AUDIT_ACTIONS_ROUTE, AUDIT_LOG_ROUTE, type AuditEntry, type Page } from '@hierwatch/contracts';
import { ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { countOf, formatAbsolute } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Card } from '@/ui/card.tsx';
import { DayFilter } from '@/ui/day-filter.tsx';
import { ExportLinks } from '@/ui/export-links.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { Link } from '@/ui/link.tsx';
import { Pager } from '@/ui/pager.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { SearchBox } from '@/ui/search-box.tsx';
import type { Choice } from '@/ui/select-field.tsx';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';

const PATH = '/admin/audit-log';
const PAGE_SIZE = 50;

type Filters = Record<'q' | 'actor' | 'action' | 'from' | 'before', string | null>;

function Details({ details }: Pick<AuditEntry, 'details'>): ReactNode {
  return (
    <dl className="flex flex-wrap gap-x-3 text-xs">
      {Object.entries(details).map(([name, value]) => (
        <div key={name} className="flex min-w-0 gap-1">
          <dt className="text-muted">{name}</dt>
          <dd className="min-w-0">
            <LongText text={typeof value === 'string' ? value : value === null ? 'none' : JSON.stringify(value)} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

function columns(filters: Filters): Column<AuditEntry>[] {
  return [
    {
      header: 'When',
      className: 'w-48',
      cell: ({ at }) => (
        <time dateTime={at} className="whitespace-nowrap text-muted tabular-nums">
          {formatAbsolute(Date.parse(at))}
        </time>
      ),
    },
    {
      header: 'Who',
      className: 'w-36',
      cell: ({ actor }) => (
        <Link href={href(PATH, { ...filters, actor })} className="verbatim text-link">
          {actor}
        </Link>
      ),
    },
    {
      header: 'Action',
      cell: ({ action }) => <span className="@3xl:whitespace-nowrap font-mono text-code">{action}</span>,
    },
    { header: 'Subject', className: 'w-1/5', wide: true, cell: ({ subject }) => <LongText text={subject} /> },
    { header: 'Details', wide: true, cell: ({ details }) => <Details details={details} /> },
  ];
}

/** Each kind, such as `user`, and then its actions. */
function actionChoices(actions: string[]): Choice[] {
  const values = new Set(actions.flatMap((action) => [action.replace(/\..*/, ''), action]));
  return Array.from(values, (value) => ({ value, label: value.includes('.') ? value : `${value}.*` }));
}

export async function AuditLog({ cursor, ...filters }: Filters & { cursor: string | null }): Promise<ReactNode> {
  const [{ items, nextCursor }, actions] = await Promise.all([
    read<Page<AuditEntry>>(AUDIT_LOG_ROUTE, { ...filters, cursor, limit: PAGE_SIZE }),
    read<Page<string>>(AUDIT_ACTIONS_ROUTE),
  ]);
  const actors = [...new Set(items.map(({ actor }) => actor))].sort();
  const nothing = Object.values(filters).some(Boolean) ? (
    <NoMatchState title="No entry matches" clearHref={PATH} />
  ) : (
    <EmptyState icon={ScrollText} title="Nothing has changed yet" />
  );
  return (
    <Card>
      <div className="flex flex-wrap items-center gap-2 border-b p-3">
        <div className="min-w-44 flex-1">
          <SearchBox label="Search the log" />
        </div>
        <FilterSelect
          name="actor"
          label="Who"
          any="Anyone"
          choices={actors.map((value) => ({ value, label: value }))}
        />
        <FilterSelect name="action" label="Action" any="Any action" choices={actionChoices(actions.items)} />
        <DayFilter name="from" label="From" />
        <DayFilter name="before" label="Before" />
        <ExportLinks list="audit-log" query={filters} />
      </div>
      {items.length === 0 ? (
        nothing
      ) : (
        <>
          <Table label="Audit log" columns={columns(filters)} rows={items} rowKey={({ id }) => String(id)} />
          <Pager
            summary={`Showing ${countOf(items.length, 'entry', 'entries')}, newest first`}
            firstHref={cursor ? href(PATH, filters) : undefined}
            nextHref={nextCursor ? href(PATH, { ...filters, cursor: nextCursor }) : undefined}
          />
        </>
      )}
    </Card>
  );
}
