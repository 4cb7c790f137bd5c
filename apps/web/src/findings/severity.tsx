import { type SeverityCounts as Counts, SEVERITIES, type Severity } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { formatNumber, humanise } from '@/lib/format.ts';
import { Badge, type Tone } from '@/ui/badge.tsx';
import { Link } from '@/ui/link.tsx';

export const SEVERITY_TONES: Record<Severity, Tone> = { high: 'danger', medium: 'warning', low: 'neutral' };

export function totalOf(counts: Counts): number {
  return SEVERITIES.reduce((sum, severity) => sum + counts[severity], 0);
}

export function SeverityBadge({ severity }: { severity: Severity }): ReactNode {
  return <Badge tone={SEVERITY_TONES[severity]}>{humanise(severity)}</Badge>;
}

export function SeverityCounts({
  counts,
  hrefOf,
}: {
  counts: Counts;
  hrefOf?: (severity: Severity) => string;
}): ReactNode {
  if (totalOf(counts) === 0) return <span className="text-muted">None</span>;
  return (
    <span className="flex flex-wrap gap-1">
      {SEVERITIES.filter((severity) => counts[severity] > 0).map((severity) => {
        const badge = (
          <Badge key={severity} tone={SEVERITY_TONES[severity]}>
            {`${formatNumber(counts[severity])} ${severity}`}
          </Badge>
        );
        if (!hrefOf) return badge;
        return (
          <Link
            key={severity}
            href={hrefOf(severity)}
            scroll={false}
            className="flex rounded-md ring-line-strong hover:ring-1"
          >
            {badge}
          </Link>
        );
      })}
    </span>
  );
}
