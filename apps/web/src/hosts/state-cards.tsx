import type { FleetSummary, HostState } from '@hierwatch/contracts';
import { Server } from 'lucide-react';
import type { ReactNode } from 'react';
import { SummaryCard } from '@/ui/summary-card.tsx';
import { STATE_LOOKS } from './host-state.tsx';
import { type HostListParams, hostListHref } from './list-address.ts';

const MOST_URGENT_FIRST: HostState[] = ['non-compliant', 'incomplete', 'silent', 'compliant'];

/** They count the hosts of a label, so each leads to its list with no further filter. `params` is given on that list. */
export function StateCards({
  fleet,
  label,
  params,
}: {
  fleet: FleetSummary;
  label?: string | null;
  params?: HostListParams;
}): ReactNode {
  const kept = { label, sort: params?.sort, at: params?.at };
  const shown = params && !params.retired ? params.state : undefined;
  return (
    <nav
      aria-label="Hosts by state"
      className="grid grid-cols-2 gap-2 max-md:*:first:col-span-2 md:grid-cols-5 md:gap-3"
    >
      <SummaryCard
        label="All hosts"
        meaning={label ? 'With this label, not retired' : 'Enrolled, not retired'}
        icon={Server}
        tone="accent"
        count={fleet.hosts}
        href={hostListHref(kept)}
        current={shown === null}
      />
      {MOST_URGENT_FIRST.map((state) => (
        <SummaryCard
          key={state}
          {...STATE_LOOKS[state]}
          count={fleet.hostsByState[state]}
          href={hostListHref({ ...kept, state })}
          current={shown === state}
        />
      ))}
    </nav>
  );
}
