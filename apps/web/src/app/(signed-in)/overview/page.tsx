import { OVERVIEW_ROUTE, type Overview } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import type { ReactNode } from 'react';
import { hasRole, read } from '@/api/server.ts';
import { NoHosts } from '@/hosts/no-hosts.tsx';
import { StateCards } from '@/hosts/state-cards.tsx';
import { TopFailingRules, WorstHosts } from '@/overview/rankings.tsx';
import { ThisWeek } from '@/overview/this-week.tsx';
import { TrendCard } from '@/overview/trend-card.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

export const metadata: Metadata = { title: 'Overview' };

export default async function OverviewPage(): Promise<ReactNode> {
  const { fleet, trend, week, worstHosts, commonestRules } = await read<Overview>(OVERVIEW_ROUTE);
  return (
    <>
      <PageHeader title="Overview" />
      {fleet.hosts === 0 ? (
        <NoHosts isAdmin={await hasRole('admin')} />
      ) : (
        <>
          <StateCards fleet={fleet} />
          <div className="grid gap-4 xl:grid-cols-[minmax(0,1fr)_17rem]">
            <TrendCard trend={trend} />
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
