import type { AuditReport, ReportedRule, ReportedWaiver } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { SeverityBadge } from '@/findings/severity.tsx';
import { countOf } from '@/lib/format.ts';
import { Badge } from '@/ui/badge.tsx';
import { Link } from '@/ui/link.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { dateIn } from './dates.ts';
import { Count, RuleLink, Section } from './parts.tsx';

type Props = { report: AuditReport };

const OUTCOMES = [
  { key: 'fail', word: 'fail', tone: 'danger' },
  { key: 'incomplete', word: 'incomplete', tone: 'warning' },
  { key: 'waived', word: 'waived', tone: 'accent' },
  { key: 'pass', word: 'pass', tone: 'success' },
  { key: 'notApplicable', word: 'not applicable', tone: 'neutral' },
] as const;

const ruleColumns = (report: AuditReport): Column<ReportedRule>[] => [
  {
    header: report.controls ? 'Rule' : 'Rule and related controls',
    className: 'w-5/12',
    cell: ({ id, title, controls }) => (
      <>
        <div className="wrap-anywhere font-medium">{title}</div>
        <div className="text-muted text-xs">
          <RuleLink id={id} report={report} />
          {!report.controls &&
            controls.map((control) => ` · ${control.benchmark} ${control.version}: ${control.id}`).join('')}
        </div>
      </>
    ),
  },
  { header: 'Severity', cell: ({ severity }) => <SeverityBadge severity={severity} /> },
  {
    header: 'Hosts',
    cell: ({ hosts }) => (
      <span className="flex flex-wrap gap-1">
        {OUTCOMES.filter(({ key }) => hosts[key] > 0).map(({ key, word, tone }) => (
          <Badge key={key} tone={tone}>
            <Count value={hosts[key]} /> {word}
          </Badge>
        ))}
      </span>
    ),
  },
  { header: 'Open', cell: ({ open }) => <Count value={open} /> },
  { header: 'Waived', cell: ({ waived }) => <Count value={waived} /> },
  { header: 'New', cell: ({ opened }) => <Count value={opened} /> },
  { header: 'Fixed', cell: ({ fixed }) => <Count value={fixed} /> },
];

export function Rules({ report }: Props): ReactNode {
  const ofBenchmarks = new Set(report.controls?.flatMap(({ version, rules }) => (version ? rules : [])));
  const rules = report.rules.filter(({ id }) => !ofBenchmarks.has(id));
  return (
    <Section
      title="Results per rule"
      about="How the hosts that were not silent fared, and the rule’s findings"
      list={{ items: rules }}
      none="No rule was checked."
    >
      <Table label="Results per rule" columns={ruleColumns(report)} rows={rules} rowKey={({ id }) => id} />
    </Section>
  );
}

function duration(hours: number): string {
  if (hours < 1) return 'Under an hour';
  return hours < 48 ? countOf(Math.round(hours), 'hour') : countOf(Math.round(hours / 2.4) / 10, 'day');
}

const FIX_COLUMNS: Column<AuditReport['timeToFix'][number]>[] = [
  { header: 'Severity', cell: ({ severity }) => <SeverityBadge severity={severity} /> },
  { header: 'Fixed', cell: ({ fixed }) => <Count value={fixed} /> },
  { header: 'Median', cell: ({ medianHours }) => duration(medianHours) },
  { header: 'Longest', cell: ({ longestHours }) => duration(longestHours) },
];

export function TimeToFix({ report }: Props): ReactNode {
  const items = report.timeToFix.filter(({ fixed }) => fixed > 0);
  return (
    <Section title="Time to fix" about="Of the findings fixed in the period" list={{ items }} none="Nothing was fixed.">
      <Table label="Time to fix" columns={FIX_COLUMNS} rows={items} rowKey={({ severity }) => severity} />
    </Section>
  );
}

export function Waivers({ report: { waivers, timeZone } }: Props): ReactNode {
  const columns: Column<ReportedWaiver>[] = [
    {
      header: 'Waiver',
      className: 'w-1/4',
      cell: ({ id, rule, path }) => (
        <>
          <PathText path={path} />
          <Link href={`/waivers/${id}`} className="block w-fit text-link text-xs hover:underline">
            {rule}
          </Link>
        </>
      ),
    },
    { header: 'Scope', cell: ({ scope }) => <LongText text={scope} /> },
    {
      header: 'Reason',
      className: 'w-1/3',
      wide: true,
      cell: ({ reason, author, createdAt }) => (
        <>
          <LongText text={reason} />
          <div className="verbatim text-muted text-xs">
            {author}, {dateIn(createdAt, timeZone)}
          </div>
        </>
      ),
    },
    { header: 'Findings', cell: ({ findings }) => <Count value={findings} /> },
    {
      header: 'Expiry',
      cell: ({ expiresAt, lapsesSoon }) => (
        <>
          <div className="whitespace-nowrap">{dateIn(expiresAt, timeZone)}</div>
          {lapsesSoon && <Badge tone="warning">About to expire</Badge>}
        </>
      ),
    },
  ];
  return (
    <Section
      title="Waivers"
      about="In force at the end, the next to expire first"
      list={waivers}
      none="No waiver was in force."
    >
      <Table label="Waivers" columns={columns} rows={waivers.items} rowKey={({ id }) => id} />
    </Section>
  );
}
