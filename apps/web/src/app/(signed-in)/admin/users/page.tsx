import type { Metadata } from 'next';
import { createLoader, parseAsString, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { AdminPage } from '@/admin/admin-page.tsx';
import { Users } from '@/admin/users.tsx';

export const metadata: Metadata = { title: 'Users' };

const loadParams = createLoader({ cursor: parseAsString });

export default async function UsersPage({ searchParams }: { searchParams: Promise<SearchParams> }): Promise<ReactNode> {
  return (
    <AdminPage path="/admin/users">
      <Users {...(await loadParams(searchParams))} />
    </AdminPage>
  );
}
