import { FINDINGS_ROUTE, type FindingStatus, type Page, type TrackedFinding, type Waiver } from '@hierwatch/contracts';
import { ShieldCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { read } from '@/api/server.ts';
import { SeverityBadge } from '@/findings/severity.tsx';
import { HostLink } from '@/hosts/host-link.tsx';
import { countOf } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Card } from '@/ui/card.tsx';
import { ExportLinks } from '@/ui/export-links.tsx';
import { Pager } from '@/ui/pager.tsx';
import { PathText } from '@/ui/path-text.tsx';
import { EmptyState } from '@/ui/states.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Tabs } from '@/ui/tabs.tsx';
import { Time } from '@/ui/time.tsx';

interface Props {
  waiver: Waiver;
  tab: FindingStatus | null;
  cursor: string | null;
}

const VIEWS = [
  { status: 'waived', label: 'Covered now', empty: 'It covers no finding now' },
  { status: 'open', label: 'Open again', empty: 'Nothing that it covered is open' },
  { status: 'resolved', label: 'Resolved', empty: 'Nothing that it covered has resolved' },
] as const;

const COLUMNS: Column<TrackedFinding>[] = [
  { header: 'Path', className: 'w-2/5', cell: ({ path }) => <PathText path={path} /> },
  { header: 'Host', cell: ({ host }) => <HostLink host={host} /> },
  { header: 'Severity', cell: ({ severity }) => <SeverityBadge severity={severity} /> },
  { header: 'Observed', cell: ({ observed }) => <span className="wrap-anywhere line-clamp-2">{observed}</span> },
  { header: 'First seen', cell: ({ firstSeenAt }) => <Time value={firstSeenAt} /> },
];

export async function WaiverFindings({ waiver, tab, cursor }: Props): Promise<ReactNode> {
  const status = tab ?? (waiver.status === 'active' ? 'waived' : 'open');
  const query = { waiver: waiver.id, rule: waiver.rule, status };
  const { items, nextCursor } = await read<Page<TrackedFinding>>(FINDINGS_ROUTE, { ...query, cursor, limit: 50 });
  const here = `/waivers/${waiver.id}`;
  const tabs = VIEWS.map((view) => ({
    label: view.label,
    href: href(here, { tab: view.status }),
    current: view.status === status,
    count: view.status === 'waived' ? waiver.matched : undefined,
  }));
  return (
    <>
      <Tabs label="Findings" tabs={tabs} />
      <Card>
        {items.length === 0 ? (
          <EmptyState icon={ShieldCheck} title={VIEWS.find((view) => view.status === status)?.empty ?? ''} />
        ) : (
          <>
            <div className="flex border-b p-2">
              <ExportLinks list="findings" query={query} />
            </div>
            <Table label="Findings" columns={COLUMNS} rows={items} rowKey={(finding) => finding.id} />
            <Pager
              summary={`Showing ${countOf(items.length, 'finding')}`}
              firstHref={cursor ? href(here, { tab }) : undefined}
              nextHref={nextCursor ? href(here, { tab, cursor: nextCursor }) : undefined}
            />
          </>
        )}
      </Card>
    </>
  );
}
