import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readFleet, readHosts } from '@/api/hosts.ts';
import { hasRole } from '@/api/server.ts';
import { AddHostButton } from '@/hosts/add-host.tsx';
import { HostTable } from '@/hosts/host-table.tsx';
import { hostListHref, loadHostListParams } from '@/hosts/list-address.ts';
import { ListFilters } from '@/hosts/list-filters.tsx';
import { NoHosts } from '@/hosts/no-hosts.tsx';
import { StateCards } from '@/hosts/state-cards.tsx';
import { countOf } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { Pager } from '@/ui/pager.tsx';
import { NoMatchState } from '@/ui/states.tsx';

export const metadata: Metadata = { title: 'Hosts' };

export default async function HostsPage({ searchParams }: { searchParams: Promise<SearchParams> }): Promise<ReactNode> {
  const params = await loadHostListParams(searchParams);
  const [fleet, { items, nextCursor, total }, isAdmin] = await Promise.all([
    readFleet(),
    readHosts(params),
    hasRole('admin'),
  ]);

  if (fleet.hosts === 0 && !params.retired) {
    return (
      <>
        <PageHeader title="Hosts" />
        <NoHosts isAdmin={isAdmin} />
      </>
    );
  }
  return (
    <>
      <PageHeader title="Hosts">
        {isAdmin && (
          <div className="ml-auto">
            <AddHostButton />
          </div>
        )}
      </PageHeader>
      <StateCards fleet={fleet} params={params} />
      <Card>
        <ListFilters params={params} />
        {items.length === 0 ? (
          <NoMatchState title="No host matches" clearHref={hostListHref({})} />
        ) : (
          <>
            <HostTable hosts={items} params={params} />
            <Pager
              summary={`Showing ${items.length} of ${countOf(total, params.retired ? 'retired host' : 'host')}`}
              firstHref={params.cursor ? hostListHref({ ...params, cursor: null }) : undefined}
              nextHref={nextCursor ? hostListHref({ ...params, cursor: nextCursor }) : undefined}
            />
          </>
        )}
      </Card>
    </>
  );
}
