import type { FindingGroup, HostReference } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readCatalogue } from '@/api/rules.ts';
import { hasRole } from '@/api/server.ts';
import { SeverityBadge } from '@/findings/severity.tsx';
import { countOf } from '@/lib/format.ts';
import { Selectable } from '@/selection/selection.tsx';
import { Link } from '@/ui/link.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Time } from '@/ui/time.tsx';
import { WaiveButton } from '@/waivers/waive-button.tsx';
import { type ListParams, membersHref } from './addresses.ts';
import { Annotations } from './annotations.tsx';
import { FaultCell, FixCell, RuleTitleLink } from './cells.tsx';

interface Props {
  groups: FindingGroup[];
  /** The filters that made the groups. */
  params: Partial<ListParams>;
  /** On a rule's own page, a row says what is wrong rather than which rule it breaks. */
  withinRule?: boolean;
}

function fixesTree({ fix }: FindingGroup['example']): boolean {
  return fix?.remedy?.action === 'restrict' && fix.remedy.tree !== undefined;
}

export async function GroupTable({ groups, params, withinRule }: Props): Promise<ReactNode> {
  const catalogue = await readCatalogue();
  const status = params.status ?? 'open';
  const columns: Column<FindingGroup>[] = [
    {
      header: 'Finding',
      className: 'w-[34%]',
      cell: ({ path, rule, example, assignees, notes }) => (
        <Selectable id={example.id} name={`${path} (${rule})`}>
          <FaultCell path={path}>
            {withinRule ? (
              <LongText text={example.message} className="block text-muted text-xs" />
            ) : (
              <>
                {fixesTree(example) && (
                  <span className="block text-muted text-xs">Many entries at or below this path</span>
                )}
                <RuleTitleLink rule={rule} catalogue={catalogue} />
              </>
            )}
            <Annotations assignees={assignees} notes={notes} />
          </FaultCell>
        </Selectable>
      ),
    },
    { header: 'Severity', cell: ({ severity }) => <SeverityBadge severity={severity} /> },
    {
      header: 'Hosts',
      cell: (group) => (
        <Link href={membersHref(group, params)} className="whitespace-nowrap font-medium text-link tabular-nums">
          {countOf(group.hostCount, 'host')}
        </Link>
      ),
    },
    { header: 'First seen', cell: ({ firstSeenAt }) => <Time value={firstSeenAt} /> },
  ];
  if (status !== 'resolved') {
    columns.push({
      header: 'Fix',
      className: 'w-[34%]',
      wide: true,
      cell: ({ rule, example, hostCount }) => (
        <>
          <FixCell fix={example.fix} rule={catalogue.get(rule)} />
          {example.fix?.command && hostCount > 1 && (
            <span className="verbatim mt-0.5 line-clamp-1 text-muted text-xs">Example: {example.host.name}</span>
          )}
        </>
      ),
    });
  }
  if (status === 'open' && !params.at && (await hasRole('operator'))) {
    const host = (group: FindingGroup): HostReference | undefined => (params.host ? group.example.host : undefined);
    columns.push({
      header: 'Action',
      cell: (group) => <WaiveButton rule={group.rule} path={group.path} host={host(group)} />,
    });
  }
  return <Table label="Findings by rule and path" columns={columns} rows={groups} rowKey={(row) => row.example.id} />;
}
