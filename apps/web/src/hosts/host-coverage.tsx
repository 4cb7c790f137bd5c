import type { HostDetail, RuleResult, ScanCoverage } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readScan } from '@/api/host-views.ts';
import { readCatalogue } from '@/api/rules.ts';
import { countOf, formatNumber, humanise } from '@/lib/format.ts';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { type HostParams, hostHref } from './addresses.ts';
import { EXEMPTED_COLUMNS, PLACE_COLUMNS, PlaceList } from './place-list.tsx';
import { RULE_RESULTS, RuleStatusBadge } from './rule-status.tsx';

interface Props {
  host: HostDetail;
  scan: ScanCoverage;
  view: HostParams;
}

export async function HostCoverage({ host, scan, view }: Props): Promise<ReactNode> {
  const [catalogue, { exempted }] = await Promise.all([readCatalogue(scan), readScan(scan.id)]);
  const exemptedTotal = scan.rules.reduce((sum, rule) => sum + (rule.exemptedCount ?? 0), 0);
  const cut =
    exemptedTotal > exempted.length ? ` The scan counted ${formatNumber(exemptedTotal)}, and lists these.` : '';

  const columns: Column<RuleResult>[] = [
    {
      header: 'Rule',
      className: 'w-1/2',
      cell: ({ id, reason }) => (
        <>
          <div className="wrap-anywhere font-medium">{catalogue.get(id)?.title ?? id}</div>
          <LongText text={reason ? `${id}: ${reason}` : id} className="text-muted text-xs" />
        </>
      ),
    },
    { header: 'Result', cell: ({ status }) => <RuleStatusBadge status={status} /> },
    { header: 'Rule severity', cell: ({ severity }) => humanise(severity) },
    {
      header: 'Findings',
      cell: ({ id, count }) =>
        count === 0 ? (
          <span className="text-muted">0</span>
        ) : (
          <Link href={hostHref(host.id, { rule: id, at: view.at })} className="font-medium text-link">
            {formatNumber(count)}
          </Link>
        ),
    },
    { header: 'Exempted', cell: (rule) => <span className="text-muted">{formatNumber(rule.exemptedCount ?? 0)}</span> },
  ];
  const rules = scan.rules.toSorted((a, b) => RULE_RESULTS[a.status].rank - RULE_RESULTS[b.status].rank);

  return (
    <>
      <PlaceList
        title="Could not be seen"
        description={
          scan.complete
            ? 'Nothing: the scan saw all that it set out to.'
            : 'These places are not known to be clean, and findings in them stay open.'
        }
        columns={PLACE_COLUMNS}
        places={scan.gaps}
        page={view.gapsPage}
        pageHref={(gapsPage) => hostHref(host.id, { ...view, gapsPage })}
      />
      {scan.skipped.length > 0 && (
        <PlaceList
          title="Skipped on purpose"
          description="These places do not make the scan incomplete."
          columns={PLACE_COLUMNS}
          places={scan.skipped}
          page={view.skippedPage}
          pageHref={(skippedPage) => hostHref(host.id, { ...view, skippedPage })}
        />
      )}
      {exempted.length > 0 && (
        <PlaceList
          title="Exempted"
          description={`These would be findings, but are known to be legitimate.${cut}`}
          columns={EXEMPTED_COLUMNS}
          places={exempted}
          page={view.exemptedPage}
          pageHref={(exemptedPage) => hostHref(host.id, { ...view, exemptedPage })}
        />
      )}
      <Card>
        <CardHeader title="Rules">
          The last scan checked {countOf(scan.entriesScanned, 'entry', 'entries')},{' '}
          {scan.privileged ? 'as root' : 'without root'}.
        </CardHeader>
        <Table label="Rules" columns={columns} rows={rules} rowKey={({ id }) => id} />
      </Card>
    </>
  );
}
