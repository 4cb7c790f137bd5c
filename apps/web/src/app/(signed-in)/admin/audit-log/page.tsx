import type { Metadata } from 'next';
import { createLoader, parseAsString, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { AdminPage } from '@/admin/admin-page.tsx';
import { AuditLog } from '@/admin/audit-log.tsx';

export const metadata: Metadata = { title: 'Audit log' };

const loadParams = createLoader({
  q: parseAsString,
  actor: parseAsString,
  action: parseAsString,
  from: parseAsString,
  before: parseAsString,
  cursor: parseAsString,
});

export default async function AuditLogPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  return (
    <AdminPage path="/admin/audit-log">
      <AuditLog {...(await loadParams(searchParams))} />
    </AdminPage>
  );
}
