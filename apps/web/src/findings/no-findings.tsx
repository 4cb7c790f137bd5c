import type { FindingStatus } from '@hierwatch/contracts';
import { CircleCheck, History, Server, ShieldCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { readFleet } from '@/api/hosts.ts';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { isFiltered, type ListParams } from './addresses.ts';

interface Props {
  params: Partial<ListParams>;
  hrefOf: (params: { status?: FindingStatus | null }) => string;
}

/** Says why a list of findings is empty. */
export async function NoFindings({ params, hrefOf }: Props): Promise<ReactNode> {
  const { status, cursor } = params;
  if (isFiltered(params) || cursor) return <NoMatchState title="No finding matches" clearHref={hrefOf({ status })} />;
  if (status === 'waived') return <EmptyState icon={ShieldCheck} title="No finding is waived" />;
  if (status === 'resolved') return <EmptyState icon={History} title="No finding has been resolved yet" />;
  if ((await readFleet()).hosts === 0) {
    return (
      <EmptyState icon={Server} title="No hosts yet">
        Findings appear here once a host has sent its first scan.
      </EmptyState>
    );
  }
  return (
    <EmptyState icon={CircleCheck} tone="success" title="No open findings">
      Silent and incomplete hosts may still have faults that no scan has seen.
    </EmptyState>
  );
}
