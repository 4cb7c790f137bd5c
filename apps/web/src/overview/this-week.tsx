import type { Overview } from '@hierwatch/contracts';
import clsx from 'clsx';
import type { ReactNode } from 'react';
import { listHref } from '@/findings/addresses.ts';
import { hostListHref } from '@/hosts/list-address.ts';
import { formatNumber } from '@/lib/format.ts';
import { TONE_TEXT } from '@/ui/badge.tsx';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';

export function ThisWeek({ week }: { week: Overview['week'] }): ReactNode {
  const opened = { firstSeenFrom: week.from };
  const closed = { status: 'resolved', resolvedFrom: week.from, order: 'newest' } as const;
  const figures = [
    {
      label: 'Hosts that got worse',
      meaning: 'Than they were a week ago',
      count: week.worseHosts,
      to: hostListHref({ worseSince: week.from, sort: '-findings' }),
      colour: '',
    },
    { label: 'New', meaning: 'Findings still open, and not waived', count: week.new, to: listHref(opened), colour: '' },
    {
      label: 'New and high',
      meaning: 'Look at these first',
      count: week.newHigh,
      to: listHref({ ...opened, severity: 'high' }),
      colour: TONE_TEXT.danger,
    },
    { label: 'Resolved', meaning: 'Closed for any reason', count: week.resolved, to: listHref(closed), colour: '' },
    {
      label: 'Fixed',
      meaning: 'Resolved by a real repair',
      count: week.fixed,
      to: listHref({ ...closed, resolution: 'fixed' }),
      colour: TONE_TEXT.success,
    },
  ];
  return (
    <Card className="flex flex-col">
      <CardHeader title="This week">The last 7 days</CardHeader>
      <ul className="grid flex-1 divide-y">
        {figures.map(({ label, meaning, count, to, colour }) => (
          <li key={label}>
            <Link
              href={to}
              className="grid h-full grid-cols-[1fr_auto] content-center items-center gap-x-3 px-4 py-2.5 -outline-offset-2 hover:bg-canvas"
            >
              <span className="font-medium">{label}</span>
              <span
                className={clsx('row-span-2 font-semibold text-2xl tabular-nums', count === 0 ? 'text-muted' : colour)}
              >
                {formatNumber(count)}
              </span>
              <span className="text-muted text-xs">{meaning}</span>
            </Link>
          </li>
        ))}
      </ul>
    </Card>
  );
}
