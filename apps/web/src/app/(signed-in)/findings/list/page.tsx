import { RESOLUTIONS } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { listHref, loadListParams } from '@/findings/addresses.ts';
import { FilterBar } from '@/findings/filter-bar.tsx';
import { FilterChips } from '@/findings/filter-chips.tsx';
import { FindingTable } from '@/findings/finding-table.tsx';
import { FindingsHeader } from '@/findings/findings-header.tsx';
import { NoFindings } from '@/findings/no-findings.tsx';
import { readFindingList } from '@/findings/queries.ts';
import { SelectableFindings } from '@/findings/selectable-findings.tsx';
import { countOf, humanise } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { ExportLinks } from '@/ui/export-links.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { Pager } from '@/ui/pager.tsx';

export const metadata: Metadata = { title: 'Findings, one by one' };

const RESOLUTION_CHOICES = RESOLUTIONS.map((value) => ({ value, label: humanise(value) }));
const ORDER_CHOICES = [
  { value: 'newest', label: 'Newest first' },
  { value: 'oldest', label: 'Oldest first' },
];

export default async function FindingListPage(props: { searchParams: Promise<SearchParams> }): Promise<ReactNode> {
  const params = await loadListParams(props.searchParams);
  const order = params.order ?? 'severity';
  const filters = { ...params, cursor: null };
  const { items, nextCursor, pruned } = await readFindingList({ ...params, order });
  return (
    <>
      <FindingsHeader view="single" params={params} pruned={pruned} />
      <Card>
        <FilterBar>
          {params.status === 'resolved' && (
            <FilterSelect name="resolution" label="Resolution" any="Any resolution" choices={RESOLUTION_CHOICES} />
          )}
          <FilterSelect name="order" label="Order" any="Worst first" choices={ORDER_CHOICES} />
          <ExportLinks list="findings" query={{ ...filters, order }} />
        </FilterBar>
        <FilterChips params={params} sample={items[0]} hrefOf={listHref} />
        <SelectableFindings
          kind="findingIds"
          params={params}
          pageIds={items.map((item) => item.id)}
          hasMore={nextCursor !== null}
        >
          {items.length === 0 ? (
            !pruned && <NoFindings params={params} hrefOf={listHref} />
          ) : (
            <>
              <FindingTable findings={items} status={params.status ?? 'open'} at={params.at} />
              <Pager
                summary={`Showing ${countOf(items.length, 'finding')}`}
                firstHref={params.cursor ? listHref(filters) : undefined}
                nextHref={nextCursor ? listHref({ ...filters, cursor: nextCursor }) : undefined}
              />
            </>
          )}
        </SelectableFindings>
      </Card>
    </>
  );
}
