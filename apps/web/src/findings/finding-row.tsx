import { type Resolution, rollUpOf, type Severity, type TrackedFinding } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { Badge } from '@/ui/badge.tsx';
import { Command } from '@/ui/command.tsx';
import { Link } from '@/ui/link.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { Time } from '@/ui/time.tsx';
import { Annotations } from './annotations.tsx';
import { ExamplePaths } from './example-paths.tsx';
import { ExtentBadges } from './extent-badges.tsx';
import { SeverityBadge } from './severity.tsx';

export const RESOLUTION_LABELS: Record<Resolution, string> = {
  fixed: 'Fixed',
  exempted: 'Exempted',
  excluded: 'Excluded',
  disabled: 'Rule disabled',
  'not-applicable': 'No longer applies',
  disowned: 'Reported by a clone',
  retired: 'Host retired',
  replaced: 'Replaced by another finding',
};

export const SCRIPT_ONLY = 'No single command fixes this safely. Use the host’s fix script.';

interface FindingRowProps {
  finding: TrackedFinding;
  /** What the group already says, and the row need not repeat. */
  groupSeverity: Severity;
  generalFix: string | undefined;
  action?: ReactNode;
}

export function Evidence({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <div className="grid grid-cols-[4.25rem_minmax(0,1fr)] items-baseline">
      <dt className="text-muted text-xs">{label}</dt>
      <dd className="space-y-1.5">{children}</dd>
    </div>
  );
}

export function FindingRow({ finding, groupSeverity, generalFix, action }: FindingRowProps): ReactNode {
  const { resolution, source, waiver } = finding;
  const fix = resolution ? undefined : finding.fix;
  const examples = rollUpOf(finding)?.examples ?? [];
  // A waived finding is left out of the script.
  const needsScript = finding.status === 'open' && fix?.remedy !== undefined && !fix.command;
  return (
    <li className="grid gap-x-6 gap-y-2 border-t px-4 py-3 md:grid-cols-2">
      <div className="min-w-0 space-y-1">
        <PathText path={finding.path} className="block font-semibold" />
        <LongText text={finding.message} className="block" />
        <div className="flex flex-wrap items-center gap-x-3 gap-y-1 text-muted text-xs">
          {finding.severity !== groupSeverity && <SeverityBadge severity={finding.severity} />}
          <ExtentBadges finding={finding} />
          {resolution && (
            <Badge tone={resolution === 'fixed' ? 'success' : 'neutral'}>
              {RESOLUTION_LABELS[resolution]} <Time value={finding.resolvedAt} />
            </Badge>
          )}
          <span>
            First seen <Time value={finding.firstSeenAt} />
          </span>
          {finding.package && <LongText text={`Package ${finding.package}`} />}
          {source && <LongText text={`From ${source.file}:${source.line}`} />}
          {action}
        </div>
        <Annotations assignees={[finding.assignee]} notes={finding.notes} />
      </div>
      <dl className="min-w-0 space-y-1">
        <Evidence label="Observed">
          <LongText text={finding.observed} />
        </Evidence>
        <Evidence label="Expected">
          <LongText text={finding.expected} />
        </Evidence>
        {examples.length > 0 && (
          <Evidence label="Examples">
            <ExamplePaths paths={examples} />
          </Evidence>
        )}
        {waiver && (
          <Evidence label="Waived">
            <LongText text={waiver.reason} className="block" />
            <span className="block text-muted text-xs">
              <LongText text={`By ${waiver.author}`} /> · Expires <Time value={waiver.expiresAt} /> ·{' '}
              <Link href={`/waivers/${waiver.id}`} className="text-link underline">
                See the waiver
              </Link>
            </span>
          </Evidence>
        )}
        {fix && (fix.command || needsScript || fix.advice !== generalFix) && (
          <Evidence label="Fix">
            {fix.advice !== generalFix && <LongText text={fix.advice} className="block" />}
            {fix.command && <Command text={fix.command} />}
            {needsScript && <p>{SCRIPT_ONLY}</p>}
          </Evidence>
        )}
      </dl>
    </li>
  );
}
