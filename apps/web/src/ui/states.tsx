import clsx from 'clsx';
import { LoaderCircle, type LucideIcon, SearchX, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { TONE_FILL, type Tone } from './badge.tsx';
import { buttonClass } from './button.tsx';
import { Link } from './link.tsx';

interface StateProps {
  title: string;
  children?: ReactNode;
  action?: ReactNode;
}

/** There is nothing to show, and no filter is to blame. */
export function EmptyState({
  icon: Icon,
  tone = 'neutral',
  title,
  children,
  action,
}: StateProps & { icon: LucideIcon; tone?: Tone }): ReactNode {
  return (
    <div className="mx-auto flex max-w-xl flex-col items-center px-4 py-12 text-center">
      <span className={clsx('mb-3 rounded-full p-2.5', TONE_FILL[tone])}>
        <Icon aria-hidden className="size-5" />
      </span>
      <h2 className="font-semibold text-base">{title}</h2>
      {children && <p className="mt-1 text-balance text-muted">{children}</p>}
      {action && <div className="mt-5 w-full">{action}</div>}
    </div>
  );
}

export function NoMatchState({ title, clearHref }: { title: string; clearHref: string }): ReactNode {
  const clear = (
    <Link href={clearHref} className={buttonClass()}>
      Clear filters
    </Link>
  );
  return <EmptyState icon={SearchX} title={title} action={clear} />;
}

export function ErrorState(props: StateProps): ReactNode {
  return (
    <div role="alert">
      <EmptyState icon={TriangleAlert} tone="danger" {...props} />
    </div>
  );
}

export function LoadingState({ children }: { children: ReactNode }): ReactNode {
  return (
    <p role="status" className="flex items-center justify-center gap-2 py-8 text-muted">
      <LoaderCircle aria-hidden className="size-4 motion-safe:animate-spin" />
      {children}
    </p>
  );
}
