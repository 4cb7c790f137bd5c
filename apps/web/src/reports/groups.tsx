import {
  type AuditReport,
  describeNewButNotOpen,
  describeUnjudged,
  observationsOf,
  type ReportedGroup,
} from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { SeverityBadge } from '@/findings/severity.tsx';
import { HostNames } from '@/hosts/host-names.tsx';
import { countOf } from '@/lib/format.ts';
import { Command } from '@/ui/command.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { dateIn } from './dates.ts';
import { RuleLink, Section } from './parts.tsx';

const CHANGES = [
  {
    list: 'newest',
    title: 'New and still open',
    none: 'No new finding was still open.',
    remark: describeNewButNotOpen,
  },
  { list: 'mended', title: 'Fixed', none: 'Nothing was fixed.', remark: (): undefined => undefined },
  { list: 'oldest', title: 'Oldest', none: 'Nothing was open.', remark: describeUnjudged },
] as const;

function keyOf({ rule, path, severity }: ReportedGroup): string {
  return `${rule} ${severity} ${path}`;
}

function Group({ group, report }: { group: ReportedGroup; report: AuditReport }): ReactNode {
  const { timeZone } = report;
  return (
    <div className="min-w-0 space-y-0.5">
      <div className="flex items-start gap-2">
        <SeverityBadge severity={group.severity} />
        <PathText path={group.path} className="min-w-0" />
      </div>
      <div className="text-muted text-xs">
        <RuleLink id={group.rule} report={report} status={group.fixedAt ? 'resolved' : undefined} /> ·{' '}
        {group.hosts === 1 ? <LongText text={group.exampleHost} /> : countOf(group.hosts, 'host')} ·{' '}
        <span className="whitespace-nowrap">first seen {dateIn(group.firstSeenAt, timeZone)}</span>
        {group.fixedAt && <span className="whitespace-nowrap"> · fixed {dateIn(group.fixedAt, timeZone)}</span>}
      </div>
    </div>
  );
}

export function Changes({ report }: { report: AuditReport }): ReactNode {
  return (
    <div className="grid items-start gap-4 lg:grid-cols-3">
      {CHANGES.map(({ list, title, none, remark }) => (
        <Section key={list} title={title} list={report[list]} none={`${none} ${remark(report) ?? ''}`}>
          <ul className="divide-y">
            {report[list].items.map((group) => (
              <li key={keyOf(group)} className="px-4 py-2.5">
                <Group group={group} report={report} />
              </li>
            ))}
          </ul>
        </Section>
      ))}
    </div>
  );
}

export function Priorities({ report }: { report: AuditReport }): ReactNode {
  const { priorities } = report;
  return (
    <Section
      title="What to do first"
      about="The worst and the widest of what was open"
      list={priorities}
      none={`Nothing was open. ${describeUnjudged(report) ?? ''}`}
    >
      <ol className="divide-y">
        {priorities.items.map((group) => (
          <li key={keyOf(group)} className="grid gap-x-6 gap-y-2 px-4 py-3 lg:grid-cols-2">
            <div className="min-w-0 space-y-1">
              <Group group={group} report={report} />
              {observationsOf(group).map(({ observed, expected, hosts }) => (
                <div key={`${observed} ${expected}`} className="text-xs">
                  <LongText text={`Observed: ${observed}. Expected: ${expected}. `} />
                  On <HostNames hosts={hosts} at={report.to} />
                </div>
              ))}
            </div>
            <div className="min-w-0 space-y-1.5">
              <LongText text={group.advice} />
              {group.command && <Command text={group.command} />}
            </div>
          </li>
        ))}
      </ol>
    </Section>
  );
}
