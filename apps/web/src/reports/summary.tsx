import {
  type AuditReport,
  comparedEnds,
  describeNewButNotOpen,
  describeTurnover,
  type ReportedFleet,
} from '@hierwatch/contracts';
import clsx from 'clsx';
import type { ReactNode } from 'react';
import { SeverityCounts } from '@/findings/severity.tsx';
import { STATE_LOOKS } from '@/hosts/host-state.tsx';
import { countOf, formatNumber, humanise } from '@/lib/format.ts';
import { SERIES } from '@/overview/series.ts';
import { Swatch } from '@/overview/trend-chart.tsx';
import { TONE_TEXT } from '@/ui/badge.tsx';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Fact } from '@/ui/facts.tsx';
import { dayIn } from './dates.ts';
import { STATES } from './parts.tsx';

type Props = { report: AuditReport };

function percent(score: number | null): string {
  return score === null ? 'None' : `${score}%`;
}

function describeChange(now: number | null, before: number | null, unit = ''): string {
  if (now === null || before === null) return before === null ? 'None at the start' : `Was ${before}${unit}`;
  if (now === before) return 'Unchanged';
  return `${now > before ? 'Up' : 'Down'} from ${formatNumber(before)}${unit}`;
}

function Figure({ label, value, change }: { label: ReactNode; value: string; change: string }): ReactNode {
  return (
    <li className="space-y-1 rounded-lg border bg-surface px-3 py-3 xl:px-4">
      <p className="flex items-center gap-1.5 font-medium max-xl:text-xs">{label}</p>
      <p className="font-semibold text-2xl tabular-nums">{value}</p>
      <p className="text-muted text-xs">{change}</p>
    </li>
  );
}

export function Figures({ report }: Props): ReactNode {
  const { fleet } = report;
  const { before, after } = comparedEnds(report);
  function changeOf(figureOf: (fleet: ReportedFleet) => number | null, unit = ''): string {
    const [start, end] = [figureOf(before), figureOf(after)];
    if (!describeTurnover(report)) return describeChange(end, start, unit);
    if (after.hosts === 0 || start === null || end === null) return 'Not compared';
    return `Same hosts: ${start === end ? 'unchanged' : `${formatNumber(start)}${unit} to ${formatNumber(end)}${unit}`}`;
  }
  return (
    <ul
      aria-label="Score and hosts by state"
      className="grid grid-cols-2 gap-2 max-md:*:first:col-span-2 md:grid-cols-5 md:gap-3"
    >
      <Figure label="Mean score" value={percent(fleet.score)} change={changeOf(({ score }) => score, '%')} />
      {STATES.map((state) => {
        const { label, tone, icon: Icon } = STATE_LOOKS[state];
        return (
          <Figure
            key={state}
            label={
              <>
                <Icon aria-hidden className={clsx('size-4 shrink-0', TONE_TEXT[tone])} />
                {label}
              </>
            }
            value={formatNumber(fleet.hostsByState[state])}
            change={changeOf(({ hostsByState }) => hostsByState[state])}
          />
        );
      })}
    </ul>
  );
}

function Week({ week, most, timeZone }: { week: ReportedFleet; most: number; timeZone: string }): ReactNode {
  const counts = SERIES.map(({ state }) => `${formatNumber(week.hostsByState[state])} ${state}`).join(', ');
  return (
    <li title={counts} className="flex min-w-0 flex-1 flex-col items-center gap-1 text-center text-xs">
      <span className="font-medium tabular-nums">{week.score === null ? '–' : percent(week.score)}</span>
      <span role="img" aria-label={counts} className="flex h-32 w-full flex-col-reverse items-center border-b">
        {SERIES.map(({ state, colour }) => (
          <span
            key={state}
            className="w-2/3 max-w-12"
            style={{ background: colour, height: `${(100 * week.hostsByState[state]) / most}%` }}
          />
        ))}
      </span>
      <span className="text-muted max-sm:w-min">{dayIn(week.at, timeZone)}</span>
    </li>
  );
}

export function Trend({ report: { trend, timeZone } }: Props): ReactNode {
  const most = Math.max(1, ...trend.map(({ hosts }) => hosts));
  return (
    <Card className="lg:col-span-2">
      <CardHeader title="Week by week">Hosts by state, under their mean score</CardHeader>
      <div className="space-y-3 px-4 py-3">
        <ul aria-label="Key" className="flex flex-wrap gap-x-4 gap-y-1 text-muted text-xs">
          {SERIES.map(({ state, colour }) => (
            <li key={state} className="flex items-center gap-1.5">
              <Swatch colour={colour} /> {STATE_LOOKS[state].label}
            </li>
          ))}
        </ul>
        <ol aria-label="Weeks" className="flex">
          {trend.map((week) => (
            <Week key={week.at} week={week} most={most} timeZone={timeZone} />
          ))}
        </ol>
      </div>
    </Card>
  );
}

export function FindingTotals({ report }: Props): ReactNode {
  const closed = Object.entries(report.closedOtherwise).filter(([, count]) => count > 0);
  return (
    <Card>
      <CardHeader title="Findings">On {countOf(report.fleet.hosts, 'host')}</CardHeader>
      <dl className="grid gap-3 px-4 py-3">
        <Fact label={`Open at the end, besides ${formatNumber(report.waivedFindings)} waived`}>
          <SeverityCounts counts={report.openFindings} />
        </Fact>
        <Fact label="New in the period">
          <SeverityCounts counts={report.opened} />
          <span className="text-muted text-xs">{describeNewButNotOpen(report)}</span>
        </Fact>
        <Fact label="Fixed in the period">
          <SeverityCounts counts={report.fixed} />
        </Fact>
        {closed.length > 0 && (
          <Fact label="Closed without a fix">
            {closed.map(([resolution, count]) => `${humanise(resolution)}: ${formatNumber(count)}`).join(', ')}
          </Fact>
        )}
      </dl>
    </Card>
  );
}
