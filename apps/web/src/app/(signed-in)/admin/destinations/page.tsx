import type { Metadata } from 'next';
import { createLoader, parseAsString, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { AdminPage } from '@/admin/admin-page.tsx';
import { Destinations } from '@/admin/destinations.tsx';

export const metadata: Metadata = { title: 'Destinations' };

const loadParams = createLoader({ cursor: parseAsString });

export default async function DestinationsPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  return (
    <AdminPage path="/admin/destinations">
      <Destinations {...(await loadParams(searchParams))} />
    </AdminPage>
  );
}
