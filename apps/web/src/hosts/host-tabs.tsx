import type { HostDetail } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { totalOf } from '@/findings/severity.tsx';
import { type Tab, Tabs } from '@/ui/tabs.tsx';
import { type HostParams, hostHref } from './addresses.ts';

/** These show the present only. */
const TIMELESS = ['hierarchy', 'tmpfiles', 'history'];

export function shownTab({ tab, at }: HostParams): HostParams['tab'] {
  return at && TIMELESS.includes(tab) ? 'open' : tab;
}

export function HostTabs({ host, view }: { host: HostDetail; view: HostParams }): ReactNode {
  const { at } = view;
  const to = (tab: HostParams['tab']): Pick<Tab, 'href' | 'current'> => ({
    href: hostHref(host.id, { tab, at }),
    current: tab === shownTab(view),
  });
  const tabs: Tab[] = [
    { label: 'Open', count: host.latestScan ? totalOf(host.openFindings) : undefined, ...to('open') },
    { label: 'Waived', count: host.waivedFindings || undefined, ...to('waived') },
    { label: 'Resolved', ...to('resolved') },
    ...(host.latestScan?.policy?.rules.some(({ controls }) => controls.length > 0)
      ? [{ label: 'Controls', ...to('controls') }]
      : []),
    ...(at
      ? []
      : [
          { label: 'Hierarchy', ...to('hierarchy') },
          { label: 'tmpfiles.d', ...to('tmpfiles') },
          { label: 'History', ...to('history') },
        ]),
    { label: 'Coverage', count: host.latestScan?.gaps.length || undefined, tone: 'warning', ...to('coverage') },
  ];
  return <Tabs label="Host views" tabs={tabs} />;
}
