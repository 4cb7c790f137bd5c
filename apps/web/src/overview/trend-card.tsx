import type { FleetMoment } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { STATE_LOOKS } from '@/hosts/host-state.tsx';
import { hostListHref } from '@/hosts/list-address.ts';
import { countOf, formatNumber } from '@/lib/format.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { dayHref, dayOf, SERIES, scoreOf } from './series.ts';
import { Swatch, TrendChart } from './trend-chart.tsx';

interface Props {
  trend: FleetMoment[];
  label?: string | null;
}

function Headline({ trend, label }: Props): ReactNode {
  const now = trend.at(-1)?.meanScore ?? null;
  const weekAgo = trend.at(-8)?.meanScore ?? null;
  if (now === null) return 'No host has a recent score.';
  const change = now - (weekAgo ?? now);
  const changeInWords =
    change === 0
      ? 'as it was a week ago'
      : `${change > 0 ? 'up' : 'down'} ${countOf(Math.abs(change), 'point')} in a week`;
  return (
    <>
      The mean score is{' '}
      <Link href={hostListHref({ label, sort: 'score' })} className="font-semibold text-link underline">
        {now}%
      </Link>
      {weekAgo !== null && `, ${changeInWords}`}
    </>
  );
}

function TrendTable({ trend, label }: Props): ReactNode {
  return (
    <details className="border-t text-xs">
      <summary className="px-4 py-2 text-muted -outline-offset-2 hover:text-ink">Show as a table</summary>
      <section
        // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it
        tabIndex={0}
        aria-label="The trend in figures"
        className="max-h-64 overflow-auto px-4 pb-3 -outline-offset-2"
      >
        <table className="w-full whitespace-nowrap text-right tabular-nums [&_:is(th,td)]:py-1 [&_:is(th,td):first-child]:text-left [&_:is(th,td):not(:first-child)]:pl-3 [&_th]:font-medium">
          <thead className="sticky top-0 bg-surface text-muted">
            <tr>
              {['Day’s end, UTC', ...SERIES.map(({ state }) => STATE_LOOKS[state].label), 'Mean score'].map(
                (header) => (
                  <th key={header} scope="col">
                    {header}
                  </th>
                ),
              )}
            </tr>
          </thead>
          <tbody className="divide-y">
            {trend.toReversed().map(
              (point, daysAgo) =>
                point.hosts > 0 && (
                  <tr key={point.at}>
                    <th scope="row">
                      <Link href={dayHref(point, daysAgo === 0, label)} className="text-link">
                        {daysAgo === 0 ? 'Now' : dayOf(point)}
                      </Link>
                    </th>
                    {SERIES.map(({ state }) => (
                      <td key={state}>{formatNumber(point.hostsByState[state])}</td>
                    ))}
                    <td>{scoreOf(point)}</td>
                  </tr>
                ),
            )}
          </tbody>
        </table>
      </section>
    </details>
  );
}

export function TrendCard({ trend, label }: Props): ReactNode {
  return (
    <Card>
      <CardHeader title="Compliance over 8 weeks">
        <Headline trend={trend} label={label} />
      </CardHeader>
      <div className="space-y-3 py-3 pr-5 pl-4">
        <ul
          aria-label="Key"
          className="flex flex-wrap gap-x-4 gap-y-1 text-muted text-xs *:flex *:items-center *:gap-1.5"
        >
          {SERIES.map(({ state, colour }) => (
            <li key={state}>
              <Swatch colour={colour} /> {STATE_LOOKS[state].label}
            </li>
          ))}
          <li>
            <span aria-hidden className="h-0.5 w-3 rounded-full bg-accent" /> Mean score, without silent hosts
          </li>
        </ul>
        <TrendChart trend={trend} label={label} />
      </div>
      <TrendTable trend={trend} label={label} />
    </Card>
  );
}
