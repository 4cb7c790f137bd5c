import { POLICY_COVERAGE, type PolicyCoverage, type PolicySummary, type PolicyVersion } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { labelPairs } from '@/hosts/label-lines.ts';
import { formatNumber } from '@/lib/format.ts';
import { href, type Query } from '@/lib/href.ts';
import { Badge, type Tone } from '@/ui/badge.tsx';

export const COVERAGE_LOOKS: Record<PolicyCoverage, { label: string; tone: Tone; meaning: string }> = {
  current: { label: 'Covered', tone: 'success', meaning: 'Its latest scan ran this version.' },
  outdated: { label: 'Next scan', tone: 'neutral', meaning: 'It has not scanned since this version reached it.' },
  'not-scanned': { label: 'Not covered', tone: 'warning', meaning: 'It has never sent a scan.' },
  silent: { label: 'Not covered', tone: 'warning', meaning: 'It has stopped reporting.' },
  'not-consented': {
    label: 'Not covered',
    tone: 'warning',
    meaning: 'It takes no policy from the server. Set accept-policy = true in its agent.toml.',
  },
  'agent-too-old': {
    label: 'Not covered',
    tone: 'warning',
    meaning: 'Its agent is too old to run a policy. Upgrade it.',
  },
  failed: { label: 'Not covered', tone: 'warning', meaning: 'It could not run this version.' },
};

export function policyHref(name: string, query?: Query): string {
  return href(`/policies/${encodeURIComponent(name)}`, query);
}

export function reachOf({ labels }: PolicyVersion): string {
  return labelPairs(labels).join(' and ') || 'The whole fleet';
}

export function ModeBadge({ mode }: Pick<PolicyVersion, 'mode'>): ReactNode {
  return mode === 'trial' ? <Badge tone="accent">On trial</Badge> : <Badge tone="success">Active</Badge>;
}

export function CoverageCounts({ policy }: { policy: PolicySummary }): ReactNode {
  if (policy.hosts === 0) return <Badge tone="warning">No host</Badge>;
  const counts = new Map<string, { tone: Tone; hosts: number }>();
  for (const kind of POLICY_COVERAGE.toReversed().filter((each) => policy.coverage[each] > 0)) {
    const { label, tone } = COVERAGE_LOOKS[kind];
    counts.set(label, { tone, hosts: (counts.get(label)?.hosts ?? 0) + policy.coverage[kind] });
  }
  return (
    <span className="flex flex-wrap gap-1">
      {Array.from(counts, ([label, { tone, hosts }]) => (
        <Badge
          key={label}
          tone={tone}
        >{`${formatNumber(hosts)} ${label === 'Next scan' ? 'at the next scan' : label.toLowerCase()}`}</Badge>
      ))}
    </span>
  );
}
