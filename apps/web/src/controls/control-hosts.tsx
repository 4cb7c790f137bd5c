import {
  CONTROL_OUTCOMES,
  CONTROL_RESULTS_ROUTE,
  type ControlResultList,
  type HostControl,
} from '@hierwatch/contracts';
import { ChevronLeft } from 'lucide-react';
import type { ReactNode } from 'react';
import { readOptional } from '@/api/server.ts';
import { hostHref } from '@/hosts/addresses.ts';
import { HostLink } from '@/hosts/host-link.tsx';
import { LabelFilter } from '@/hosts/label-filter.tsx';
import { countOf, formatAbsolute, formatNumber } from '@/lib/format.ts';
import { AsOfPicker } from '@/ui/as-of.tsx';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { Pager } from '@/ui/pager.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { Tabs } from '@/ui/tabs.tsx';
import { type ControlParams, controlsHref } from './addresses.ts';
import { OUTCOME_LOOKS, OutcomeBadge } from './outcomes.tsx';

const PAGE_SIZE = 25;

export function Observation({
  path,
  observed,
  expected,
  children,
}: Record<'path' | 'observed' | 'expected', string> & { children?: ReactNode }): ReactNode {
  return (
    <li>
      <PathText path={path} className="font-semibold" />
      <div className="text-xs">
        <span className="text-muted">Observed</span> <LongText text={observed} />
        {expected && (
          <>
            <span className="text-muted"> · Expected</span> <LongText text={expected} />
          </>
        )}
      </div>
      {children && <div className="verbatim text-muted text-xs">{children}</div>}
    </li>
  );
}

function HostEvidence({ result, at }: { result: HostControl; at: string | null }): ReactNode {
  const { host, outcome, reason, findings, evidence, total } = result;
  const more = total - findings.length - evidence.length;
  return (
    <div className="space-y-1.5">
      {reason && <LongText text={reason} className="block text-muted" />}
      {outcome === 'pass' && <p className="text-muted">Nothing that the control forbids was found.</p>}
      {findings.length > 0 && (
        <ul className="space-y-1.5">
          {findings.map((finding) => (
            <Observation key={finding.id} path={finding.path} observed={finding.observed} expected={finding.expected}>
              {finding.waiver && `Waived by ${finding.waiver.author}: ${finding.waiver.reason}`}
            </Observation>
          ))}
        </ul>
      )}
      {findings[0] && more > 0 && (
        <Link href={hostHref(host.id, { at, rule: findings[0].rule })} className="block text-link text-xs">
          {countOf(more, 'more finding')}
        </Link>
      )}
      {evidence.length > 0 && (
        <details>
          <summary className="w-fit text-link">{countOf(total, 'path')} to review</summary>
          <ul className="mt-1.5 space-y-1.5">
            {evidence.map((each) => (
              <Observation key={each.path} {...each} expected="" />
            ))}
          </ul>
          {more > 0 && (
            <p className="text-muted text-xs">The scan listed only the first {formatNumber(evidence.length)}.</p>
          )}
        </details>
      )}
    </div>
  );
}

function Results({ list, params }: { list: ControlResultList; params: ControlParams }): ReactNode {
  const { control, items, nextCursor } = list;
  const filters = { ...params, cursor: null };
  const total = Object.values(control.hosts).reduce((sum, count) => sum + count);
  const tabs = [
    { label: 'All', count: total, current: !params.outcome, href: controlsHref({ ...filters, outcome: null }) },
    ...CONTROL_OUTCOMES.filter((outcome) => control.hosts[outcome] > 0 || outcome === params.outcome).map(
      (outcome) => ({
        ...OUTCOME_LOOKS[outcome],
        count: control.hosts[outcome],
        current: outcome === params.outcome,
        href: controlsHref({ ...filters, outcome }),
      }),
    ),
  ];
  const columns: Column<HostControl>[] = [
    {
      header: 'Host',
      className: 'w-1/4',
      cell: ({ host, scannedAt }) => (
        <>
          <HostLink host={host} at={params.at} />
          <span className="text-muted text-xs">Scanned {formatAbsolute(Date.parse(scannedAt))}</span>
        </>
      ),
    },
    { header: 'Outcome', className: 'w-32', cell: ({ outcome }) => <OutcomeBadge outcome={outcome} /> },
    { header: 'Evidence', wide: true, cell: (result) => <HostEvidence result={result} at={params.at} /> },
  ];
  return (
    <Card>
      <CardHeader title={`${control.id} ${control.title}`}>
        {`${control.benchmark} ${control.version}`.trim()}. {list.caveat}
      </CardHeader>
      <Tabs label="Outcome" tabs={tabs} />
      {items.length > 0 && <Table label="Hosts" columns={columns} rows={items} rowKey={({ host }) => host.id} />}
      <Pager
        summary={`Showing ${countOf(items.length, 'host')}`}
        firstHref={params.cursor ? controlsHref(filters) : undefined}
        nextHref={nextCursor ? controlsHref({ ...filters, cursor: nextCursor }) : undefined}
      />
    </Card>
  );
}

export async function ControlHosts({ params }: { params: ControlParams }): Promise<ReactNode> {
  const { benchmark, label, at } = params;
  const list = await readOptional<ControlResultList>(CONTROL_RESULTS_ROUTE, { ...params, limit: PAGE_SIZE });
  return (
    <>
      <div className="flex flex-wrap items-center gap-2">
        <Link
          href={controlsHref({ benchmark, label, at })}
          className="mr-auto -ml-1 inline-flex items-center text-link"
        >
          <ChevronLeft aria-hidden className="size-4" /> All controls
        </Link>
        {params.host && (
          <Link href={controlsHref({ ...params, host: null })} className="text-link">
            Show every host
          </Link>
        )}
        <LabelFilter />
        <AsOfPicker />
      </div>
      {list ? (
        <Results list={list} params={params} />
      ) : (
        <p className="text-muted">None of these hosts had run this control by then, so nothing is known of it.</p>
      )}
    </>
  );
}
