import { EXPIRING_SOON_DAYS, OVERVIEW_ROUTE, type Overview } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { hasRole, read } from '@/api/server.ts';
import { LabelFilter, loadLabel } from '@/hosts/label-filter.tsx';
import { NoHosts } from '@/hosts/no-hosts.tsx';
import { StateCards } from '@/hosts/state-cards.tsx';
import { countOf } from '@/lib/format.ts';
import { TopFailingRules, WorstHosts } from '@/overview/rankings.tsx';
import { ThisWeek } from '@/overview/this-week.tsx';
import { TrendCard } from '@/overview/trend-card.tsx';
import { buttonClass } from '@/ui/button.tsx';
import { Card } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { Notice } from '@/ui/notice.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { NoMatchState } from '@/ui/states.tsx';

export const metadata: Metadata = { title: 'Overview' };

export default async function OverviewPage({
  searchParams,
}: {
  searchParams: Promise<SearchParams>;
}): Promise<ReactNode> {
  const { label } = await loadLabel(searchParams);
  const { fleet, trend, week, worstHosts, commonestRules, expiringWaivers } = await read<Overview>(OVERVIEW_ROUTE, {
    label,
  });
  return (
    <>
      <PageHeader title="Overview">
        <div className="ml-auto flex flex-wrap items-center gap-2">
          <Link href="/findings/list?assignee=@me" className={buttonClass({ variant: 'quiet' })}>
            Assigned to me
          </Link>
          <LabelFilter />
        </div>
      </PageHeader>
      {expiringWaivers > 0 && (
        <Notice tone="warning">
          <Link href="/waivers?status=expiring">{countOf(expiringWaivers, 'waiver')}</Link> will expire within{' '}
          {EXPIRING_SOON_DAYS} days. Findings count again unless a waiver is extended.
        </Notice>
      )}
      {fleet.hosts === 0 ? (
        label ? (
          <Card>
            <NoMatchState title="No host has this label" clearHref="/overview" />
          </Card>
        ) : (
          <NoHosts isAdmin={await hasRole('admin')} />
        )
      ) : (
        <>
          <StateCards fleet={fleet} label={label} />
          <div className="grid gap-4 xl:grid-cols-[minmax(0,1fr)_17rem]">
            <TrendCard trend={trend} label={label} />
            <ThisWeek week={week} />
          </div>
          <div className="grid gap-4 xl:grid-cols-2">
            <WorstHosts hosts={worstHosts} />
            <TopFailingRules rules={commonestRules} />
          </div>
        </>
      )}
    </>
  );
}
