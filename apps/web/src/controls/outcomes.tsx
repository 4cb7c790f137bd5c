import { CONTROL_OUTCOMES, type ControlOutcome, type ControlTally } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { formatNumber } from '@/lib/format.ts';
import { Badge, type Tone } from '@/ui/badge.tsx';
import { Link } from '@/ui/link.tsx';

export const OUTCOME_LOOKS: Record<ControlOutcome, { label: string; tone: Tone }> = {
  fail: { label: 'Fail', tone: 'danger' },
  unknown: { label: 'Unknown', tone: 'warning' },
  waived: { label: 'Waived', tone: 'accent' },
  manual: { label: 'Manual', tone: 'accent' },
  pass: { label: 'Pass', tone: 'success' },
  'not-applicable': { label: 'Not applicable', tone: 'neutral' },
};

export function OutcomeBadge({ outcome }: { outcome: ControlOutcome }): ReactNode {
  return <Badge tone={OUTCOME_LOOKS[outcome].tone}>{OUTCOME_LOOKS[outcome].label}</Badge>;
}

export function OutcomeCounts({
  hosts,
  hrefOf,
}: {
  hosts: ControlTally['hosts'];
  hrefOf: (outcome: ControlOutcome) => string;
}): ReactNode {
  return (
    <span className="flex flex-wrap gap-1">
      {CONTROL_OUTCOMES.filter((outcome) => hosts[outcome] > 0).map((outcome) => (
        <Link key={outcome} href={hrefOf(outcome)} className="flex rounded-md py-0.5 hover:opacity-80">
          <Badge
            tone={OUTCOME_LOOKS[outcome].tone}
          >{`${formatNumber(hosts[outcome])} ${OUTCOME_LOOKS[outcome].label.toLowerCase()}`}</Badge>
        </Link>
      ))}
    </span>
  );
}
