import { SEVERITIES, type Severity } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { formatNumber, humanise } from '@/lib/format.ts';
import { Badge, type Tone } from '@/ui/badge.tsx';

type Counts = Record<Severity, number>;

const TONES: Record<Severity, Tone> = { high: 'danger', medium: 'warning', low: 'neutral' };

export function totalOf(counts: Counts): number {
  return SEVERITIES.reduce((sum, severity) => sum + counts[severity], 0);
}

export function worstSeverity(findings: { severity: Severity }[]): Severity {
  return SEVERITIES.find((severity) => findings.some((finding) => finding.severity === severity)) ?? 'low';
}

export function SeverityBadge({ severity }: { severity: Severity }): ReactNode {
  return <Badge tone={TONES[severity]}>{humanise(severity)}</Badge>;
}

export function SeverityCounts({ counts }: { counts: Counts }): ReactNode {
  if (totalOf(counts) === 0) return <span className="text-muted">None</span>;
  return (
    <span className="flex flex-wrap gap-1">
      {SEVERITIES.filter((severity) => counts[severity] > 0).map((severity) => (
        <Badge key={severity} tone={TONES[severity]}>
          {`${formatNumber(counts[severity])} ${severity}`}
        </Badge>
      ))}
    </span>
  );
}
