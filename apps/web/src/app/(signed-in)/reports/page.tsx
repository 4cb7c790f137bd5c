import { FLEET_SCHEDULE_ID } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import { createLoader, parseAsString, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readLabels } from '@/api/hosts.ts';
import { hasRole } from '@/api/server.ts';
import { Archive } from '@/reports/archive.tsx';
import { momentIn } from '@/reports/dates.ts';
import { MakeReportButton } from '@/reports/make-report.tsx';
import { readSchedules } from '@/reports/queries.ts';
import { Link } from '@/ui/link.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

export const metadata: Metadata = { title: 'Reports' };

const loadParams = createLoader({ cursor: parseAsString });

export default async function ReportsPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  const [isAdmin, schedules] = await Promise.all([hasRole('admin'), readSchedules()]);
  const weekly = schedules.find(({ id }) => id === FLEET_SCHEDULE_ID);
  return (
    <>
      <PageHeader title="Reports">{isAdmin && <MakeReportButton labels={await readLabels()} />}</PageHeader>
      {weekly && (
        <p className="text-muted">
          The fleet’s next weekly report is due on {momentIn(weekly.nextReportAt, weekly.effectiveTimeZone)}{' '}
          {weekly.effectiveTimeZone}.{' '}
          {isAdmin && (
            <Link href="/admin/schedules" className="text-link underline">
              Change schedules
            </Link>
          )}
        </p>
      )}
      <Archive {...(await loadParams(searchParams))} />
    </>
  );
}
