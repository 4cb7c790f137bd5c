import { bytesOf, type FindingListRow, formatSize, type Severity, type TrackedFinding } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { countOf } from '@/lib/format.ts';
import { Badge } from '@/ui/badge.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { Time } from '@/ui/time.tsx';
import { Evidence } from './finding-row.tsx';
import { SeverityBadge } from './severity.tsx';

const NAMES_SHOWN = 3;

interface Props {
  row: FindingListRow<TrackedFinding>;
  pattern: string;
  groupSeverity: Severity;
  generalFix: string | undefined;
}

/** Findings with look-alike names. It offers no command or waiver, since the pattern may match other files too. */
export function FoldedRow({ row: { findings, bytes = 0 }, pattern, groupSeverity, generalFix }: Props): ReactNode {
  const [largest] = findings;
  const ifShared = (textOf: (finding: TrackedFinding) => string | undefined): string | undefined =>
    findings.every((finding) => textOf(finding) === textOf(largest)) ? textOf(largest) : undefined;
  const expected = ifShared((finding) => finding.expected);
  const advice = ifShared(({ fix }) => fix?.advice);
  const firstSeenAt = findings.map((finding) => finding.firstSeenAt).sort()[0] ?? largest.firstSeenAt;
  return (
    <li className="grid gap-x-6 gap-y-2 border-t px-4 py-3 md:grid-cols-2">
      <div className="min-w-0 space-y-1">
        <PathText path={pattern} className="block font-semibold" />
        <LongText text={largest.message} className="block" />
        <div className="flex flex-wrap items-center gap-x-3 gap-y-1 text-muted text-xs">
          {largest.severity !== groupSeverity && <SeverityBadge severity={largest.severity} />}
          <Badge tone="accent">{countOf(findings.length, 'similar name')}</Badge>
          <Badge>{formatSize(bytes)} in all</Badge>
          <span>
            First seen <Time value={firstSeenAt} />
          </span>
        </div>
      </div>
      <dl className="min-w-0 space-y-1">
        <Evidence label="Largest">
          <div>
            {findings.slice(0, NAMES_SHOWN).map((finding) => (
              <div key={finding.id} className="flex items-baseline gap-3">
                <PathText path={finding.path} className="min-w-0" />
                <span className="shrink-0 text-muted text-xs">{formatSize(bytesOf(finding) ?? 0)}</span>
              </div>
            ))}
          </div>
        </Evidence>
        {expected && (
          <Evidence label="Expected">
            <LongText text={expected} />
          </Evidence>
        )}
        {advice && advice !== generalFix && (
          <Evidence label="Fix">
            <LongText text={advice} />
          </Evidence>
        )}
      </dl>
    </li>
  );
}
