import type { HostSummary } from '@hierwatch/contracts';
import clsx from 'clsx';
import type { ReactNode } from 'react';
import { Link } from '@/ui/link.tsx';
import { labelPairs } from './label-lines.ts';
import { type HostListParams, hostListHref } from './list-address.ts';

interface Props {
  labels: HostSummary['labels'];
  /** The filters that a chip adds its label to. */
  params?: HostListParams;
  most?: number;
}

/** Assigned labels are filled, and those that the host reports itself are dashed. */
export function LabelChips({ labels, params, most = Infinity }: Props): ReactNode {
  const assigned = labelPairs(labels.assigned);
  const all = [...new Set([...assigned, ...labelPairs(labels.reported)])];
  return (
    <span className="flex flex-wrap items-center gap-1 text-xs empty:hidden">
      {all.slice(0, most).map((label) => (
        <Link
          key={label}
          href={hostListHref({ ...params, label, cursor: null })}
          title={`${label}, ${assigned.includes(label) ? 'assigned' : 'reported by the host'}`}
          className={clsx(
            'max-w-40 truncate rounded-md border px-1.5 py-px text-muted hover:border-accent hover:text-accent',
            assigned.includes(label) ? 'bg-sunken' : 'border-line-strong border-dashed',
          )}
        >
          {label}
        </Link>
      ))}
      {all.length > most && <span className="text-muted">+{all.length - most}</span>}
    </span>
  );
}
