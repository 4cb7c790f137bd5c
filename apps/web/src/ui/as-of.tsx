import type { ReactNode } from 'react';
import { describeMoment } from '@/lib/as-of.ts';
import { DayFilter } from './day-filter.tsx';
import { Link } from './link.tsx';
import { Notice } from './notice.tsx';

export function AsOfPicker(): ReactNode {
  return <DayFilter name="at" label="As of" />;
}

/** The banner of a page that shows the past. `problem` is why it cannot. */
export function AsOfNotice({
  at,
  todayHref,
  problem,
}: {
  at: string | null | undefined;
  todayHref: string;
  problem?: string;
}): ReactNode {
  if (!at) return null;
  return (
    <Notice tone="warning">
      {problem ?? `This is how things stood at ${describeMoment(at)}.`} <Link href={todayHref}>Show today</Link>
    </Notice>
  );
}
