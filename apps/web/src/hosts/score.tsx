import type { ReactNode } from 'react';

export function Score({ score }: { score: number | null }): ReactNode {
  if (score === null) return <span className="text-muted">No score</span>;
  return (
    <span className="flex items-center gap-2" title="The share of applicable rules that pass, weighted by severity">
      <span className="w-10 font-medium tabular-nums">{score}%</span>
      <span aria-hidden className="h-1.5 w-12 overflow-hidden rounded-full bg-line">
        <span className="block h-full bg-accent" style={{ width: `${score}%` }} />
      </span>
    </span>
  );
}
