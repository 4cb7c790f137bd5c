import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readFleet, readHosts } from '@/api/hosts.ts';
import { hostListHref, loadHostListParams } from '@/hosts/addresses.ts';
import { HostTable } from '@/hosts/host-table.tsx';
import { NoHosts } from '@/hosts/no-hosts.tsx';
import { StateCards } from '@/hosts/state-cards.tsx';
import { countOf } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { Pager } from '@/ui/pager.tsx';
import { SearchBox } from '@/ui/search-box.tsx';
import { NoMatchState } from '@/ui/states.tsx';

export const metadata: Metadata = { title: 'Hosts' };

export default async function HostsPage({ searchParams }: { searchParams: Promise<SearchParams> }): Promise<ReactNode> {
  const params = await loadHostListParams(searchParams);
  const [fleet, { items, nextCursor }] = await Promise.all([readFleet(), readHosts(params)]);
  const total = params.state ? fleet.hostsByState[params.state] : fleet.hosts;

  if (fleet.hosts === 0) {
    return (
      <>
        <PageHeader title="Hosts" />
        <NoHosts />
      </>
    );
  }
  return (
    <>
      <PageHeader title="Hosts" />
      <StateCards fleet={fleet} params={params} />
      <Card>
        <div className="border-b p-3">
          <SearchBox label="Search by name or OS" />
        </div>
        {items.length === 0 ? (
          <NoMatchState title="No host matches" clearHref={hostListHref({})} />
        ) : (
          <>
            <HostTable hosts={items} />
            <Pager
              summary={
                params.q
                  ? `Showing ${countOf(items.length, 'match', 'matches')}`
                  : `Showing ${items.length} of ${countOf(total, 'host')}`
              }
              firstHref={params.cursor ? hostListHref({ ...params, cursor: null }) : undefined}
              nextHref={nextCursor ? hostListHref({ ...params, cursor: nextCursor }) : undefined}
            />
          </>
        )}
      </Card>
    </>
  );
}
