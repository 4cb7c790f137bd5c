import type { ReactNode } from 'react';

export function PageHeader({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <header className="flex flex-wrap items-center gap-x-3 gap-y-1">
      <h1 className="verbatim line-clamp-3 min-w-0 font-semibold text-xl tracking-tight">{title}</h1>
      {children}
    </header>
  );
}
