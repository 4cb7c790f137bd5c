import { type Page, WAIVER_STATUSES, WAIVERS_ROUTE, type Waiver } from '@hierwatch/contracts';
import { ShieldCheck } from 'lucide-react';
import type { Metadata } from 'next';
import { createLoader, parseAsString, parseAsStringLiteral, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readCatalogue } from '@/api/rules.ts';
import { hasRole, read } from '@/api/server.ts';
import { LabelFilter } from '@/hosts/label-filter.tsx';
import { countOf } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Card } from '@/ui/card.tsx';
import { ExportLinks } from '@/ui/export-links.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { Pager } from '@/ui/pager.tsx';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { Tabs } from '@/ui/tabs.tsx';
import { NewWaiverButton } from '@/waivers/waive-button.tsx';
import { WaiverTable } from '@/waivers/waiver-table.tsx';

export const metadata: Metadata = { title: 'Waivers' };

const loadParams = createLoader({
  status: parseAsStringLiteral([...WAIVER_STATUSES, 'expiring']).withDefault('active'),
  rule: parseAsString,
  host: parseAsString,
  label: parseAsString,
  cursor: parseAsString,
});

const VIEWS = {
  active: { label: 'Active', empty: 'No waiver is active' },
  expiring: { label: 'Expiring soon', empty: 'No waiver expires soon' },
  lapsed: { label: 'Expired', empty: 'No waiver has expired' },
  revoked: { label: 'Revoked', empty: 'No waiver has been revoked' },
};

export default async function WaiversPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  const { cursor, ...filter } = await loadParams(searchParams);
  const [{ items, nextCursor }, catalogue, mayWaive] = await Promise.all([
    read<Page<Waiver>>(WAIVERS_ROUTE, { ...filter, cursor, limit: 50 }),
    readCatalogue(),
    hasRole('operator'),
  ]);
  const rules = [...catalogue.keys()].sort();
  const tabs = Object.entries(VIEWS).map(([status, { label }]) => ({
    label,
    href: href('/waivers', { ...filter, status }),
    current: status === filter.status,
  }));
  const nothing =
    filter.rule || filter.host || filter.label || cursor ? (
      <NoMatchState title="No waiver matches" clearHref={href('/waivers', { status: filter.status })} />
    ) : (
      <EmptyState icon={ShieldCheck} title={VIEWS[filter.status].empty}>
        A waiver accepts findings for a reason, until a date. They stay visible, and do not count against a host.
      </EmptyState>
    );

  return (
    <>
      <PageHeader title="Waivers">{mayWaive && <NewWaiverButton rules={rules} />}</PageHeader>
      <Tabs label="Status" tabs={tabs} />
      <Card>
        <div className="flex flex-wrap items-center gap-2 border-b p-3">
          <FilterSelect
            name="rule"
            label="Filter by rule"
            any="Any rule"
            choices={rules.map((id) => ({ value: id, label: id }))}
          />
          <LabelFilter />
          {filter.host && <FilterSelect name="host" label="Filter by host" any="Any host" choices={[]} />}
          <ExportLinks list="waivers" query={filter} />
        </div>
        {items.length === 0 ? (
          nothing
        ) : (
          <>
            <WaiverTable waivers={items} mayExtend={mayWaive && filter.status !== 'revoked'} />
            <Pager
              summary={`Showing ${countOf(items.length, 'waiver')}`}
              firstHref={cursor ? href('/waivers', filter) : undefined}
              nextHref={nextCursor ? href('/waivers', { ...filter, cursor: nextCursor }) : undefined}
            />
          </>
        )}
      </Card>
    </>
  );
}
