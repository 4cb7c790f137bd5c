import type { Metadata } from 'next';
import type { SearchParams } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readHost } from '@/api/hosts.ts';
import { readSession } from '@/api/server.ts';
import { loadHostParams } from '@/hosts/addresses.ts';
import { HostCoverage } from '@/hosts/host-coverage.tsx';
import { HostFindings } from '@/hosts/host-findings.tsx';
import { HostOverview } from '@/hosts/host-overview.tsx';
import { HostTabs } from '@/hosts/host-tabs.tsx';

interface Props {
  params: Promise<{ id: string }>;
  searchParams: Promise<SearchParams>;
}

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  const { name } = await readHost((await params).id);
  return { title: Array.from(name).slice(0, 80).join('') };
}

export default async function HostPage({ params, searchParams }: Props): Promise<ReactNode> {
  const host = await readHost((await params).id);
  const { user } = await readSession();
  const view = await loadHostParams(searchParams);
  return (
    <>
      <HostOverview host={host} isAdmin={user.role === 'admin'} />
      <HostTabs host={host} current={view.tab} />
      {view.tab === 'coverage' ? (
        <HostCoverage host={host} view={view} />
      ) : (
        <HostFindings
          filter={{ host, status: view.tab, severity: view.severity }}
          rule={view.rule}
          cursor={view.cursor}
        />
      )}
    </>
  );
}
