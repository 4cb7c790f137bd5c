import type { FindingStatus } from '@hierwatch/contracts';
import clsx from 'clsx';
import type { ReactNode } from 'react';
import { humanise } from '@/lib/format.ts';
import { AsOfNotice } from '@/ui/as-of.tsx';
import { Link } from '@/ui/link.tsx';
import { PageHeader } from '@/ui/page-header.tsx';
import { Tabs } from '@/ui/tabs.tsx';
import { groupsHref, type ListParams, listHref } from './addresses.ts';

const STATUSES: FindingStatus[] = ['open', 'waived', 'resolved'];

const VIEWS = {
  grouped: { label: 'Grouped', hrefOf: groupsHref },
  single: { label: 'One by one', hrefOf: listHref },
};

/** The title, the two views and the statuses. Each keeps the filters that still make sense. */
export function FindingsHeader({
  view,
  params,
  pruned,
}: {
  view: keyof typeof VIEWS;
  params: Partial<ListParams>;
  pruned?: string;
}): ReactNode {
  const filters = { ...params, cursor: null };
  const tabs = STATUSES.map((status) => ({
    label: humanise(status),
    current: status === (params.status ?? 'open'),
    href: VIEWS[view].hrefOf({
      ...filters,
      status: status === 'open' ? null : status,
      ...(status !== 'resolved' && { resolution: null, resolvedFrom: null }),
    }),
  }));
  return (
    <>
      <PageHeader title="Findings">
        <nav aria-label="View" className="ml-auto flex rounded-md border bg-sunken p-0.5">
          {Object.entries(VIEWS).map(([name, { label, hrefOf }]) => (
            <Link
              key={name}
              href={hrefOf(filters)}
              aria-current={name === view ? 'page' : undefined}
              className={clsx(
                'rounded px-2.5 py-1 font-medium text-xs',
                name === view ? 'bg-surface shadow-xs' : 'text-muted hover:text-ink',
              )}
            >
              {label}
            </Link>
          ))}
        </nav>
      </PageHeader>
      <AsOfNotice at={params.at} todayHref={VIEWS[view].hrefOf({ ...filters, at: null })} problem={pruned} />
      <Tabs label="Status" tabs={tabs} />
    </>
  );
}
