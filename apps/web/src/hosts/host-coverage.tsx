import type { HostDetail, RuleResult, RuleStatus } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readCatalogue } from '@/api/rules.ts';
import { countOf, formatNumber, humanise } from '@/lib/format.ts';
import { Badge, type Tone } from '@/ui/badge.tsx';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { LongText } from '@/ui/path-text.tsx';
import { type Column, Table } from '@/ui/table.tsx';
import { type HostParams, hostHref } from './addresses.ts';
import { NotScanned } from './not-scanned.tsx';
import { PlaceList } from './place-list.tsx';

const RESULTS: Record<RuleStatus, { label: string; tone: Tone; rank: number }> = {
  fail: { label: 'Fail', tone: 'danger', rank: 0 },
  incomplete: { label: 'Incomplete', tone: 'warning', rank: 1 },
  pass: { label: 'Pass', tone: 'success', rank: 2 },
  'not-applicable': { label: 'Not applicable', tone: 'neutral', rank: 3 },
};

export async function HostCoverage({ host, view }: { host: HostDetail; view: HostParams }): Promise<ReactNode> {
  const scan = host.latestScan;
  if (!scan) return <NotScanned />;
  const catalogue = await readCatalogue();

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
    { header: 'Result', cell: ({ status }) => <Badge tone={RESULTS[status].tone}>{RESULTS[status].label}</Badge> },
    { header: 'Rule severity', cell: ({ severity }) => humanise(severity) },
    {
      header: 'Findings',
      cell: ({ id, count }) =>
        count === 0 ? (
          <span className="text-muted">0</span>
        ) : (
          <Link href={hostHref(host.id, { rule: id })} className="font-medium text-link">
            {formatNumber(count)}
          </Link>
        ),
    },
    { header: 'Exempted', cell: (rule) => <span className="text-muted">{formatNumber(rule.exemptedCount ?? 0)}</span> },
  ];
  const rules = scan.rules.toSorted((a, b) => RESULTS[a.status].rank - RESULTS[b.status].rank);

  return (
    <>
      <PlaceList
        title="Could not be seen"
        description={
          scan.complete
            ? 'Nothing: the scan saw all that it set out to.'
            : 'These places are not known to be clean, and findings in them stay open.'
        }
        places={scan.gaps}
        page={view.gapsPage}
        pageHref={(gapsPage) => hostHref(host.id, { ...view, gapsPage })}
      />
      {scan.skipped.length > 0 && (
        <PlaceList
          title="Skipped on purpose"
          description="These places do not make the scan incomplete."
          places={scan.skipped}
          page={view.skippedPage}
          pageHref={(skippedPage) => hostHref(host.id, { ...view, skippedPage })}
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
