import type { HostDetail } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { totalOf } from '@/findings/severity.tsx';
import { type Tab, Tabs } from '@/ui/tabs.tsx';
import { type HostParams, hostHref } from './addresses.ts';

export function HostTabs({ host, current }: { host: HostDetail; current: HostParams['tab'] }): ReactNode {
  const to = (tab: HostParams['tab']): Pick<Tab, 'href' | 'current'> => ({
    href: hostHref(host.id, { tab }),
    current: tab === current,
  });
  const tabs: Tab[] = [
    { label: 'Open', count: host.latestScan ? totalOf(host.openFindings) : undefined, ...to('open') },
    { label: 'Waived', count: host.waivedFindings || undefined, ...to('waived') },
    { label: 'Resolved', ...to('resolved') },
    { label: 'Hierarchy', ...to('hierarchy') },
    { label: 'tmpfiles.d', ...to('tmpfiles') },
    { label: 'History', ...to('history') },
    { label: 'Coverage', count: host.latestScan?.gaps.length || undefined, tone: 'warning', ...to('coverage') },
  ];
  return <Tabs label="Host views" tabs={tabs} />;
}
