import type { HostDetail } from '@hierwatch/contracts';
import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readHost, readHostAt } from '@/api/hosts.ts';
import { hasRole } from '@/api/server.ts';
import { HostControls } from '@/controls/host-controls.tsx';
import { type HostParams, hostHref, loadHostParams } from '@/hosts/addresses.ts';
import { HostHierarchy } from '@/hosts/hierarchy/host-hierarchy.tsx';
import { HostHistory } from '@/hosts/history/host-history.tsx';
import { HostCoverage } from '@/hosts/host-coverage.tsx';
import { HostFindings } from '@/hosts/host-findings.tsx';
import { HostOverview } from '@/hosts/host-overview.tsx';
import { HostTabs, shownTab } from '@/hosts/host-tabs.tsx';
import { NotScanned } from '@/hosts/not-scanned.tsx';
import { HostTmpfiles } from '@/hosts/tmpfiles/host-tmpfiles.tsx';
import { AsOfNotice } from '@/ui/as-of.tsx';
import { PageHeader } from '@/ui/page-header.tsx';

interface Props {
  params: Promise<{ id: string }>;
  searchParams: Promise<SearchParams>;
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  const { name } = await readHost((await params).id);
  return { title: Array.from(name).slice(0, 80).join('') };
}

function tabContent(host: HostDetail, view: HostParams, isOperator: boolean): ReactNode {
  const { severity, under, rule, cursor, page, at } = view;
  const tab = shownTab(view);
  if (!host.latestScan) return <NotScanned />;
  switch (tab) {
    case 'controls':
      return <HostControls host={host} at={at} />;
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
          filter={{ host, status: tab, severity, under, at }}
          rule={rule}
          position={{ cursor, page }}
          mayWaive={isOperator && !host.retiredAt}
        />
      );
  }
}

export default async function HostPage({ params, searchParams }: Props): Promise<ReactNode> {
  const today = await readHost((await params).id);
  const view = await loadHostParams(searchParams);
  const { at } = view;
  const host = at ? await readHostAt(today, at) : today;
  if ('pruned' in host) {
    return (
      <>
        <PageHeader title={today.name} />
        <AsOfNotice at={at} todayHref={hostHref(today.id)} problem={host.pruned} />
      </>
    );
  }
  // The past cannot be changed.
  const [isOperator, isAdmin] = at ? [false, false] : await Promise.all([hasRole('operator'), hasRole('admin')]);
  return (
    <>
      <HostOverview host={host} at={at} isAdmin={isAdmin} isOperator={isOperator} />
      <HostTabs host={host} view={view} />
      {tabContent(host, view, isOperator)}
    </>
  );
}
