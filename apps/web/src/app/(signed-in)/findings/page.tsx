import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { groupsHref, loadListParams } from '@/findings/addresses.ts';
import { FilterBar } from '@/findings/filter-bar.tsx';
import { FilterChips } from '@/findings/filter-chips.tsx';
import { FindingsHeader } from '@/findings/findings-header.tsx';
import { GroupTable } from '@/findings/group-table.tsx';
import { NoFindings } from '@/findings/no-findings.tsx';
import { readGroups } from '@/findings/queries.ts';
import { SelectableFindings } from '@/findings/selectable-findings.tsx';
import { countOf } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { ExportLinks } from '@/ui/export-links.tsx';
import { Pager } from '@/ui/pager.tsx';

export const metadata: Metadata = { title: 'Findings' };

export default async function FindingsPage(props: { searchParams: Promise<SearchParams> }): Promise<ReactNode> {
  const params = await loadListParams(props.searchParams);
  const filters = { ...params, cursor: null };
  const { items, nextCursor, pruned } = await readGroups(params);
  return (
    <>
      <FindingsHeader view="grouped" params={params} pruned={pruned} />
      <Card>
        <FilterBar>
          <ExportLinks list="finding-groups" query={filters} />
        </FilterBar>
        <FilterChips params={params} sample={items[0]?.example} hrefOf={groupsHref} />
        <SelectableFindings
          kind="groupIds"
          params={params}
          pageIds={items.map((item) => item.example.id)}
          hasMore={nextCursor !== null}
        >
          {items.length === 0 ? (
            !pruned && <NoFindings params={params} hrefOf={groupsHref} />
          ) : (
            <>
              <GroupTable groups={items} params={params} />
              <Pager
                summary={`Showing ${countOf(items.length, 'group')} by rule and path, the worst and widest first`}
                firstHref={params.cursor ? groupsHref(filters) : undefined}
                nextHref={nextCursor ? groupsHref({ ...filters, cursor: nextCursor }) : undefined}
              />
            </>
          )}
        </SelectableFindings>
      </Card>
    </>
  );
}
