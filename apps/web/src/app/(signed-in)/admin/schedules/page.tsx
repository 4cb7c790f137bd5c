import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { AdminPage } from '@/admin/admin-page.tsx';
import { Schedules } from '@/admin/schedules.tsx';

export const metadata: Metadata = { title: 'Schedules' };

export default function SchedulesPage(): ReactNode {
  return (
    <AdminPage path="/admin/schedules">
      <Schedules />
    </AdminPage>
  );
}
