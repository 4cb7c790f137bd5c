import clsx from 'clsx';
import type { ReactNode } from 'react';
import { formatNumber } from '@/lib/format.ts';
import { Badge, type Tone } from './badge.tsx';
import { Link } from './link.tsx';
import { ScrollingNav } from './scrolling-nav.tsx';

export interface Tab {
  label: string;
  href: string;
  current: boolean;
  count?: number;
  tone?: Tone;
}

/** Tabs are links, so that each has an address to share. */
export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }): ReactNode {
  return (
    <ScrollingNav aria-label={label} className="flex overflow-x-auto shadow-[inset_0_-1px_var(--color-line)]">
      {tabs.map((tab) => (
        <Link
          key={tab.label}
          href={tab.href}
          scroll={false}
          aria-current={tab.current ? 'page' : undefined}
          className={clsx(
            'flex h-10 shrink-0 items-center gap-1.5 border-b-2 px-2.5 font-medium -outline-offset-2 sm:px-3.5',
            tab.current ? 'border-accent' : 'border-transparent text-muted hover:text-ink',
          )}
        >
          {tab.label} {tab.count !== undefined && <Badge tone={tab.tone}>{formatNumber(tab.count)}</Badge>}
        </Link>
      ))}
    </ScrollingNav>
  );
}
