import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { groupsHref, loadGroupParams } from '@/findings/addresses.ts';
import { FilterBar } from '@/findings/filter-bar.tsx';
import { FindingsHeader } from '@/findings/findings-header.tsx';
import { GroupTable } from '@/findings/group-table.tsx';
import { NoFindings } from '@/findings/no-findings.tsx';
import { readGroups } from '@/findings/queries.ts';
import { countOf } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { ExportLinks } from '@/ui/export-links.tsx';
import { Pager } from '@/ui/pager.tsx';

export const metadata: Metadata = { title: 'Findings' };

export default async function FindingsPage(props: { searchParams: Promise<SearchParams> }): Promise<ReactNode> {
  const params = await loadGroupParams(props.searchParams);
  const filters = { ...params, cursor: null };
  const { items, nextCursor } = await readGroups(params);
  return (
    <>
      <FindingsHeader view="grouped" params={params} />
      <Card>
        <FilterBar>
          <ExportLinks list="finding-groups" query={filters} />
        </FilterBar>
        {items.length === 0 ? (
          <NoFindings params={params} hrefOf={groupsHref} />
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
      </Card>
    </>
  );
}
