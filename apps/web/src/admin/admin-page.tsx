import { Lock } from 'lucide-react';
import type { ReactNode } from 'react';
import { hasRole } from '@/api/server.ts';
import { Card } from '@/ui/card.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { Tabs } from '@/ui/tabs.tsx';

const TABS = [
  { label: 'Users', href: '/admin/users' },
  { label: 'Tokens', href: '/admin/tokens' },
  { label: 'Schedules', href: '/admin/schedules' },
  { label: 'Destinations', href: '/admin/destinations' },
  { label: 'Deliveries', href: '/admin/deliveries' },
  { label: 'Audit log', href: '/admin/audit-log' },
] as const;

/** Not a layout, which Next would render beside its page: `children` must not be read for anyone but an admin. */
export async function AdminPage({
  path,
  children,
}: {
  path: (typeof TABS)[number]['href'];
  children: ReactNode;
}): Promise<ReactNode> {
  return (
    <>
      <PageHeader title="Administration" />
      {(await hasRole('admin')) ? (
        <>
          <Tabs label="Administration" tabs={TABS.map((tab) => ({ ...tab, current: tab.href === path }))} />
          {children}
        </>
      ) : (
        <Card>
          <EmptyState icon={Lock} title="You are not allowed here">
            Only admins can see users, tokens, report delivery and the audit log. Ask one if you need that role.
          </EmptyState>
        </Card>
      )}
    </>
  );
}
