import type { Metadata } from 'next';
import { createLoader, parseAsString, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { AdminPage } from '@/admin/admin-page.tsx';
import { Deliveries } from '@/admin/deliveries.tsx';

export const metadata: Metadata = { title: 'Deliveries' };

const loadParams = createLoader({ state: parseAsString, cursor: parseAsString });

export default async function DeliveriesPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  return (
    <AdminPage path="/admin/deliveries">
      <Deliveries {...(await loadParams(searchParams))} />
    </AdminPage>
  );
}
