import { type Page, POLICIES_ROUTE, type PolicyDetail, type PolicyHost } from '@hierwatch/contracts';
import { Server } from 'lucide-react';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { HostLink } from '@/hosts/host-link.tsx';
import { countOf } from '@/lib/format.ts';
import { Badge } from '@/ui/badge.tsx';
import { Pager } from '@/ui/pager.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { COVERAGE_LOOKS, policyHref } from './words.tsx';

const COLUMNS: Column<PolicyHost>[] = [
  { header: 'Host', className: 'w-1/4', cell: (host) => <HostLink host={host} /> },
  {
    header: 'Coverage',
    cell: ({ coverage }) => <Badge tone={COVERAGE_LOOKS[coverage].tone}>{COVERAGE_LOOKS[coverage].label}</Badge>,
  },
  { header: 'Version run', cell: ({ version }) => version ?? <span className="text-muted">None</span> },
  {
    header: 'Why',
    wide: true,
    cell: ({ coverage, problem }) => (
      <LongText text={`${COVERAGE_LOOKS[coverage].meaning} ${problem ?? ''}`} className="text-muted" />
    ),
  },
];

export async function PolicyHosts({
  policy: { name, hosts },
  cursor,
}: {
  policy: PolicyDetail;
  cursor: string | null;
}): Promise<ReactNode> {
  if (hosts === 0) {
    return (
      <EmptyState icon={Server} tone="warning" title="It applies to no host">
        A host must have been assigned all of its labels. A label that a host only reports itself does not count.
      </EmptyState>
    );
  }
  const { items, nextCursor } = await read<Page<PolicyHost>>(`${POLICIES_ROUTE}/${name}/hosts`, { cursor });
  return (
    <>
      <Table label="Hosts" columns={COLUMNS} rows={items} rowKey={({ id }) => id} />
      <Pager
        summary={`Showing ${items.length} of ${countOf(hosts, 'host')}, those that are not covered first`}
        firstHref={cursor ? policyHref(name, { tab: 'hosts' }) : undefined}
        nextHref={nextCursor ? policyHref(name, { tab: 'hosts', cursor: nextCursor }) : undefined}
      />
    </>
  );
}
