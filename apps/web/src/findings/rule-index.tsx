import type { RuleInfo } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import type { RuleRows } from '@/api/findings.ts';
import { formatNumber } from '@/lib/format.ts';
import { Badge } from '@/ui/badge.tsx';
import { SEVERITY_TONES } from './severity.tsx';

/** Every rule on the page at a glance, each a link to its group. */
export function RuleIndex({ groups, catalogue }: { groups: RuleRows[]; catalogue: Map<string, RuleInfo> }): ReactNode {
  return (
    <nav aria-label="Rules on this page" className="flex flex-wrap gap-1.5">
      {groups.map(({ rule, severity, total }) => (
        <a
          key={rule}
          href={`#rule-${rule}`}
          className="wrap-anywhere flex items-center gap-2 rounded-lg border bg-surface py-1 pr-1 pl-2.5 font-medium text-xs hover:border-line-strong"
        >
          {catalogue.get(rule)?.title ?? rule}
          <Badge tone={SEVERITY_TONES[severity]}>{formatNumber(total)}</Badge>
        </a>
      ))}
    </nav>
  );
}
