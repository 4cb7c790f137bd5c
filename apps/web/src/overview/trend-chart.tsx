// The shapes stretch with the card. All text is HTML beside them, so that it keeps its size on a phone.

import type { FleetMoment } from '@hierwatch/contracts';
import clsx from 'clsx';
import { type ScaleLinear, scaleLinear } from 'd3-scale';
import { line, stack } from 'd3-shape';
import type { ReactNode } from 'react';
import { STATE_LOOKS } from '@/hosts/host-state.tsx';
import { formatNumber } from '@/lib/format.ts';
import { Link } from '@/ui/link.tsx';
import { dayHref, dayOf, SERIES, scoreOf } from './series.ts';

type Trend = { trend: FleetMoment[]; label?: string | null };

const HEIGHT = 100;
const BAR_GAP = 0.2;
const DAYS_PER_TICK = 14;

interface PlotProps {
  label: string;
  days: number;
  y: ScaleLinear<number, number>;
  ticks: number[];
  unit?: string;
  className: string;
  children: ReactNode;
}

function Plot({ label, days, y, ticks, unit, className, children }: PlotProps): ReactNode {
  return (
    <div className={clsx('relative', className)}>
      {ticks.map((tick) => (
        <div key={tick} aria-hidden className="absolute inset-x-0 border-t" style={{ top: `${y(tick)}%` }}>
          <span className="absolute right-full -translate-y-1/2 pr-2 text-muted text-xs tabular-nums">
            {formatNumber(tick)}
            {unit}
          </span>
        </div>
      ))}
      <svg
        role="img"
        aria-label={label}
        viewBox={`0 0 ${days} ${HEIGHT}`}
        preserveAspectRatio="none"
        className="relative size-full overflow-visible"
      >
        {children}
      </svg>
    </div>
  );
}

function StateBars({ trend }: Trend): ReactNode {
  const y = scaleLinear([0, Math.max(1, ...trend.map(({ hosts }) => hosts))], [HEIGHT, 0]).nice(5);
  const layers = stack<FleetMoment['hostsByState']>().keys(SERIES.map(({ state }) => state))(
    trend.map(({ hostsByState }) => hostsByState),
  );
  const bar = ([low, high]: [number, number], day: number): string =>
    `M${day + BAR_GAP / 2},${y(low).toFixed(2)}V${y(high).toFixed(2)}h${1 - BAR_GAP}V${y(low).toFixed(2)}z`;
  return (
    <Plot
      label="Hosts by state, for each day of eight weeks"
      days={trend.length}
      y={y}
      ticks={y.ticks(4).filter(Number.isInteger)}
      className="h-36"
    >
      {layers.map((layer) => (
        <path
          key={layer.key}
          d={layer.map((span, day) => bar([span[0], span[1]], day)).join('')}
          style={{ fill: SERIES[layer.index]?.colour }}
        />
      ))}
    </Plot>
  );
}

function ScoreLine({ trend }: Trend): ReactNode {
  const lowest = Math.min(90, ...trend.map(({ meanScore }) => meanScore ?? 100));
  const floor = Math.floor(lowest / 10) * 10;
  const y = scaleLinear([floor, 100], [HEIGHT, 0]);
  const path = line<FleetMoment>(
    (_, day) => day + 0.5,
    ({ meanScore }) => y(meanScore ?? 0),
  ).defined(({ meanScore }) => meanScore !== null);
  return (
    <Plot
      label="The mean score, for each day of eight weeks"
      days={trend.length}
      y={y}
      ticks={[floor, 100]}
      unit="%"
      className="h-12"
    >
      <path
        d={path(trend) ?? ''}
        vectorEffect="non-scaling-stroke"
        strokeLinecap="round"
        strokeLinejoin="round"
        className="fill-none stroke-2 stroke-accent"
      />
    </Plot>
  );
}

export function Swatch({ colour }: { colour: string }): ReactNode {
  return <span aria-hidden className="inline-block size-2.5 shrink-0 rounded-xs" style={{ background: colour }} />;
}

/** Shown on hover, on the side that leaves its day in sight. The table beneath has the same figures and links. */
function DayDetails({ trend, label }: Trend): ReactNode {
  return (
    <div aria-hidden className="absolute inset-0 flex">
      {trend.map((point, day) => (
        <Link
          key={point.at}
          href={dayHref(point, day === trend.length - 1, label)}
          tabIndex={-1}
          data-day={point.at.slice(0, 10)}
          className="group flex-1 outline-none hover:bg-ink/10 pointer-coarse:focus:bg-ink/10"
        >
          <div
            className="pointer-events-none absolute top-0 z-10 hidden w-40 space-y-0.5 rounded-md border bg-surface p-2.5 text-xs shadow-lg group-hover:block pointer-coarse:group-focus:block"
            style={
              day < trend.length / 2
                ? { left: `min(${(100 * (day + 2)) / trend.length}%, 100% - 9rem)` }
                : { right: `min(${100 - (100 * (day - 1)) / trend.length}%, 100% - 7rem)` }
            }
          >
            <p className="pb-0.5 font-semibold">{day === trend.length - 1 ? 'Now' : dayOf(point)}</p>
            {SERIES.toReversed().map(({ state, colour }) => (
              <p key={state} className="flex items-center gap-1.5">
                <Swatch colour={colour} /> {STATE_LOOKS[state].label}
                <b className="ml-auto">{formatNumber(point.hostsByState[state])}</b>
              </p>
            ))}
            <p className="mt-1 flex border-t pt-1">
              Mean score <b className="ml-auto">{scoreOf(point)}</b>
            </p>
          </div>
        </Link>
      ))}
    </div>
  );
}

export function TrendChart({ trend, label }: Trend): ReactNode {
  const last = trend.length - 1;
  return (
    <div className="pt-2 pl-11">
      <div className="relative">
        <StateBars trend={trend} />
        <div className="h-6" />
        <ScoreLine trend={trend} />
        <DayDetails trend={trend} label={label} />
      </div>
      <div aria-hidden className="relative mt-2 h-4 text-muted text-xs">
        {trend.map(
          (point, day) =>
            (last - day) % DAYS_PER_TICK === 0 && (
              <span
                key={point.at}
                className="absolute -translate-x-1/2 whitespace-nowrap"
                style={{ left: `${(100 * (day + 0.5)) / trend.length}%` }}
              >
                {day === last ? 'Now' : dayOf(point)}
              </span>
            ),
        )}
      </div>
    </div>
  );
}
