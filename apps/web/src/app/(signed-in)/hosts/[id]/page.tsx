import type { HostDetail } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readHost } from '@/api/hosts.ts';
import { hasRole } from '@/api/server.ts';
import { type HostParams, loadHostParams } from '@/hosts/addresses.ts';
import { HostHierarchy } from '@/hosts/hierarchy/host-hierarchy.tsx';
import { HostHistory } from '@/hosts/history/host-history.tsx';
import { HostCoverage } from '@/hosts/host-coverage.tsx';
import { HostFindings } from '@/hosts/host-findings.tsx';
import { HostOverview } from '@/hosts/host-overview.tsx';
import { HostTabs } from '@/hosts/host-tabs.tsx';
import { NotScanned } from '@/hosts/not-scanned.tsx';
import { HostTmpfiles } from '@/hosts/tmpfiles/host-tmpfiles.tsx';

interface Props {
  params: Promise<{ id: string }>;
  searchParams: Promise<SearchParams>;
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  const { name } = await readHost((await params).id);
  return { title: Array.from(name).slice(0, 80).join('') };
}

function tabContent(host: HostDetail, view: HostParams, isOperator: boolean): ReactNode {
  const { tab, severity, under, rule, cursor, page } = view;
  if (!host.latestScan) return <NotScanned />;
  switch (tab) {
    case 'hierarchy':
      return <HostHierarchy host={host} />;
    case 'tmpfiles':
      return <HostTmpfiles host={host} view={view} />;
    case 'history':
      return <HostHistory host={host} latest={host.latestScan} view={view} />;
    case 'coverage':
      return <HostCoverage host={host} scan={host.latestScan} view={view} />;
    default:
      return (
        <HostFindings
          filter={{ host, status: tab, severity, under }}
          rule={rule}
          position={{ cursor, page }}
          mayWaive={isOperator && !host.retiredAt}
        />
      );
  }
}

export default async function HostPage({ params, searchParams }: Props): Promise<ReactNode> {
  const host = await readHost((await params).id);
  const [isOperator, isAdmin] = await Promise.all([hasRole('operator'), hasRole('admin')]);
  const view = await loadHostParams(searchParams);
  return (
    <>
      <HostOverview host={host} isAdmin={isAdmin} isOperator={isOperator} />
      <HostTabs host={host} current={view.tab} />
      {tabContent(host, view, isOperator)}
    </>
  );
}
