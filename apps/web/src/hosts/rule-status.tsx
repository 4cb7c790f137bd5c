import type { RuleStatus } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { Badge, type Tone } from '@/ui/badge.tsx';

export const RULE_RESULTS: Record<RuleStatus, { label: string; tone: Tone; rank: number }> = {
  fail: { label: 'Fail', tone: 'danger', rank: 0 },
  incomplete: { label: 'Incomplete', tone: 'warning', rank: 1 },
  pass: { label: 'Pass', tone: 'success', rank: 2 },
  'not-applicable': { label: 'Not applicable', tone: 'neutral', rank: 3 },
};

export function RuleStatusBadge({ status }: { status: RuleStatus | null }): ReactNode {
  if (!status) return <Badge>Not run</Badge>;
  return <Badge tone={RULE_RESULTS[status].tone}>{RULE_RESULTS[status].label}</Badge>;
}
