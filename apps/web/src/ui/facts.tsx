import type { ReactNode } from 'react';

/** One labelled value of a `<dl>`. */
export function Fact({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <div className="min-w-0">
      <dt className="mb-0.5 text-muted text-xs">{label}</dt>
      <dd className="wrap-anywhere">{children ?? <span className="text-muted">Unknown</span>}</dd>
    </div>
  );
}
