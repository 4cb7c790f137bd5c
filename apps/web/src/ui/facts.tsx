import clsx from 'clsx';
import type { ReactNode } from 'react';

/** One labelled value of a `<dl>`. */
export function Fact({ label, wide, children }: { label: string; wide?: boolean; children: ReactNode }): ReactNode {
  return (
    <div className={clsx('min-w-0', wide && 'col-span-full')}>
      <dt className="mb-0.5 text-muted text-xs">{label}</dt>
      <dd className="wrap-anywhere">{children ?? <span className="text-muted">Unknown</span>}</dd>
    </div>
  );
}
