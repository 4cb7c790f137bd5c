import type { FleetSummary, HostState } from '@hierwatch/contracts';
import { Server } from 'lucide-react';
import type { ReactNode } from 'react';
import { totalOf } from '@/findings/severity.tsx';
import { countOf } from '@/lib/format.ts';
import { SummaryCard } from '@/ui/summary-card.tsx';
import { type HostListParams, hostListHref } from './addresses.ts';
import { STATE_LOOKS } from './host-state.tsx';

const MOST_URGENT_FIRST: HostState[] = ['non-compliant', 'incomplete', 'silent', 'compliant'];

export function StateCards({ fleet, params }: { fleet: FleetSummary; params: HostListParams }): ReactNode {
  return (
    <nav
      aria-label="Filter by state"
      className="grid grid-cols-2 gap-2 max-md:*:first:col-span-2 md:grid-cols-5 md:gap-3"
    >
      <SummaryCard
        label="All hosts"
        meaning={countOf(totalOf(fleet.openFindings), 'open finding')}
        icon={Server}
        tone="accent"
        count={fleet.hosts}
        href={hostListHref({ q: params.q })}
        current={params.state === null}
      />
      {MOST_URGENT_FIRST.map((state) => (
        <SummaryCard
          key={state}
          {...STATE_LOOKS[state]}
          count={fleet.hostsByState[state]}
          href={hostListHref({ q: params.q, state: params.state === state ? null : state })}
          current={params.state === state}
        />
      ))}
    </nav>
  );
}
