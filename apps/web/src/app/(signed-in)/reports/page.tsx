import { WAITING_FOR_AGENTS } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import { createLoader, parseAsString, type SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readLabels } from '@/api/hosts.ts';
import { hasRole } from '@/api/server.ts';
import { LabelFilter } from '@/hosts/label-filter.tsx';
import { Archive } from '@/reports/archive.tsx';
import { momentIn } from '@/reports/dates.ts';
import { MakeReportButton } from '@/reports/make-report.tsx';
import { readSchedules } from '@/reports/queries.ts';
import { Link } from '@/ui/link.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

export const metadata: Metadata = { title: 'Reports' };

const loadParams = createLoader({ cursor: parseAsString, label: parseAsString });

export default async function ReportsPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  const [isAdmin, schedules] = await Promise.all([hasRole('admin'), readSchedules()]);
  const params = await loadParams(searchParams);
  const weekly = schedules.find(({ label }) => label === (params.label ?? label));
  return (
    <>
      <PageHeader title="Reports">
        <div className="ml-auto flex flex-wrap gap-2">
          <LabelFilter />
          {isAdmin && <MakeReportButton labels={await readLabels()} label={params.label ?? ''} />}
        </div>
      </PageHeader>
      {weekly && (
        <p className="text-muted">
          {weekly.label ? `The next weekly report of ${weekly.label}` : 'The fleet’s next weekly report'} is due on{' '}
          {momentIn(weekly.nextReportAt, weekly.effectiveTimeZone)} {weekly.effectiveTimeZone}.{' '}
          {weekly.waitsForAgents && `${WAITING_FOR_AGENTS} `}
          {isAdmin && (
            <Link href="/admin/schedules" className="text-link underline">
              Change schedules
            </Link>
          )}
        </p>
      )}
      <Archive {...params} />
    </>
  );
}
