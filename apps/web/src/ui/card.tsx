import clsx from 'clsx';
import type { ComponentProps, ReactNode } from 'react';

export function Card({ className, ...props }: ComponentProps<'section'>): ReactNode {
  return <section className={clsx('min-w-0 overflow-clip rounded-lg border bg-surface', className)} {...props} />;
}

export function CardHeader({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <header className="not-last:border-b px-4 py-3">
      <h2 className="font-semibold">{title}</h2>
      {children && <p className="mt-0.5 text-muted">{children}</p>}
    </header>
  );
}
