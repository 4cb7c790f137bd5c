import { CONTROLS_ROUTE, type ControlList as Controls } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readPast } from '@/api/server.ts';
import { controlsHref, loadControlParams } from '@/controls/addresses.ts';
import { ControlHosts } from '@/controls/control-hosts.tsx';
import { ControlList } from '@/controls/control-list.tsx';
import { AsOfNotice } from '@/ui/as-of.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

export const metadata: Metadata = { title: 'Controls' };

export default async function ControlsPage(props: { searchParams: Promise<SearchParams> }): Promise<ReactNode> {
  const params = await loadControlParams(props.searchParams);
  const { label, at } = params;
  const list = await readPast<Controls>(CONTROLS_ROUTE, { label, at });
  return (
    <>
      <PageHeader title="Controls" />
      <AsOfNotice
        at={at}
        todayHref={controlsHref({ ...params, at: null, cursor: null })}
        problem={'pruned' in list ? list.pruned : undefined}
      />
      {'items' in list &&
        (params.control ? <ControlHosts params={params} /> : <ControlList list={list} params={params} />)}
    </>
  );
}
