import type { Metadata } from 'next';
import { createLoader, parseAsString, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { AdminPage } from '@/admin/admin-page.tsx';
import { Tokens } from '@/admin/tokens.tsx';

export const metadata: Metadata = { title: 'Tokens' };

const loadParams = createLoader({ status: parseAsString, cursor: parseAsString });

export default async function TokensPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  return (
    <AdminPage path="/admin/tokens">
      <Tokens {...(await loadParams(searchParams))} />
    </AdminPage>
  );
}
