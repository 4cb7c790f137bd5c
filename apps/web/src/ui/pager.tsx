import { ChevronRight, ChevronsLeft } from 'lucide-react';
import type { ReactNode } from 'react';
import { buttonClass } from './button.tsx';
import { Link } from './link.tsx';

interface PagerProps {
  summary: string;
  firstHref?: string;
  nextHref?: string;
}

export function Pager({ summary, firstHref, nextHref }: PagerProps): ReactNode {
  return (
    <div className="flex min-h-11 flex-wrap items-center gap-2 border-t px-4 py-2">
      <p className="mr-auto text-muted text-xs">{summary}</p>
      {firstHref && (
        <Link href={firstHref} className={buttonClass({ size: 'small' })}>
          <ChevronsLeft aria-hidden /> First page
        </Link>
      )}
      {nextHref && (
        <Link href={nextHref} className={buttonClass({ size: 'small' })}>
          Next page <ChevronRight aria-hidden />
        </Link>
      )}
    </div>
  );
}
