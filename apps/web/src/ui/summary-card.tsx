import clsx from 'clsx';
import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatNumber } from '@/lib/format.ts';
import { TONE_TEXT, type Tone } from './badge.tsx';
import { Link } from './link.tsx';

interface SummaryCardProps {
  label: string;
  meaning: string;
  count: number;
  icon: LucideIcon;
  tone: Tone;
  href: string;
  current?: boolean;
}

/** A number that leads to the list behind it. */
export function SummaryCard({ label, meaning, count, icon: Icon, tone, href, current }: SummaryCardProps): ReactNode {
  return (
    <Link
      href={href}
      scroll={false}
      aria-current={current || undefined}
      className={clsx(
        'flex items-center justify-between gap-1 rounded-lg border bg-surface px-3 py-2 transition-colors md:flex-col md:items-start md:justify-start md:py-3 xl:px-4',
        current ? 'border-accent ring-1 ring-accent' : 'hover:border-line-strong',
      )}
    >
      <span className="flex items-center gap-1.5 font-medium max-xl:text-xs">
        <Icon aria-hidden className={clsx('size-4 shrink-0', TONE_TEXT[tone])} />
        {label}
      </span>
      <span className={clsx('font-semibold text-lg tabular-nums md:text-2xl', count === 0 && 'text-muted')}>
        {formatNumber(count)}
      </span>
      <span className="text-muted text-xs max-md:hidden">{meaning}</span>
    </Link>
  );
}
