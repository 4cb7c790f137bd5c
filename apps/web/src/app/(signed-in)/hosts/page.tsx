import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readFleetAt, readHosts, readUnknownHosts } from '@/api/hosts.ts';
import { hasRole } from '@/api/server.ts';
import { AddHostButton } from '@/hosts/add-host.tsx';
import { HostActions } from '@/hosts/host-actions.tsx';
import { HostTable } from '@/hosts/host-table.tsx';
import { hostListHref, loadHostListParams } from '@/hosts/list-address.ts';
import { ListFilters } from '@/hosts/list-filters.tsx';
import { NoHosts } from '@/hosts/no-hosts.tsx';
import { StateCards } from '@/hosts/state-cards.tsx';
import { UnknownHostsNotice } from '@/hosts/unknown-hosts.tsx';
import { countOf } from '@/lib/format.ts';
import { SelectionProvider } from '@/selection/selection.tsx';
import { AsOfNotice, AsOfPicker } from '@/ui/as-of.tsx';
import { Card } from '@/ui/card.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { Pager } from '@/ui/pager.tsx';
import { NoMatchState } from '@/ui/states.tsx';

export const metadata: Metadata = { title: 'Hosts' };

export default async function HostsPage({ searchParams }: { searchParams: Promise<SearchParams> }): Promise<ReactNode> {
  const params = await loadHostListParams(searchParams);
  const { label, at } = params;
  const [fleet, isAdmin] = await Promise.all([readFleetAt({ label, at }), hasRole('admin')]);
  const todayHref = hostListHref({ ...params, at: null, cursor: null });
  if ('pruned' in fleet) {
    return (
      <>
        <PageHeader title="Hosts" />
        <AsOfNotice at={at} todayHref={todayHref} problem={fleet.pruned} />
      </>
    );
  }
  const { items, nextCursor, total } = await readHosts(params);
  const unknown = isAdmin && !at ? await readUnknownHosts() : [];
  const mayAct = !at && !params.retired && (await hasRole('operator'));

  if (fleet.hosts === 0 && !params.retired && !label && !at) {
    return (
      <>
        <PageHeader title="Hosts" />
        <UnknownHostsNotice hosts={unknown} />
        <NoHosts isAdmin={isAdmin} />
      </>
    );
  }
  const list =
    items.length === 0 ? (
      <NoMatchState title="No host matches" clearHref={hostListHref({ at })} />
    ) : (
      <>
        <HostTable hosts={items} params={params} />
        <Pager
          summary={`Showing ${items.length} of ${countOf(total, params.retired ? 'retired host' : 'host')}`}
          firstHref={params.cursor ? hostListHref({ ...params, cursor: null }) : undefined}
          nextHref={nextCursor ? hostListHref({ ...params, cursor: nextCursor }) : undefined}
        />
      </>
    );
  return (
    <>
      <PageHeader title="Hosts">
        <div className="ml-auto flex flex-wrap items-center gap-2">
          <AsOfPicker />
          {isAdmin && <AddHostButton />}
        </div>
      </PageHeader>
      <AsOfNotice at={at} todayHref={todayHref} />
      <UnknownHostsNotice hosts={unknown} />
      <StateCards fleet={fleet} label={label} params={params} />
      <Card>
        <ListFilters params={params} />
        {mayAct ? (
          <SelectionProvider key={hostListHref(params)} pageIds={items.map(({ id }) => id)}>
            <HostActions
              hosts={items.map(({ id, name }) => ({ id, name }))}
              filter={{ ...params, cursor: null }}
              total={total}
              isAdmin={isAdmin}
            />
            {list}
          </SelectionProvider>
        ) : (
          list
        )}
      </Card>
    </>
  );
}
