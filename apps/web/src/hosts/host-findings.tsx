import { type HostDetail, SEVERITIES } from '@hierwatch/contracts';
import { CircleCheck, CircleDashed, History } from 'lucide-react';
import type { ReactNode } from 'react';
import { type RuleFindings, readRulePage, readRulePreviews } from '@/api/findings.ts';
import { readCatalogue } from '@/api/rules.ts';
import { RuleGroup } from '@/findings/rule-group.tsx';
import { worstSeverity } from '@/findings/severity.tsx';
import { countOf, formatNumber } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { Pager } from '@/ui/pager.tsx';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { hostHref } from './addresses.ts';
import { NotScanned } from './not-scanned.tsx';

interface Props {
  host: HostDetail;
  status: 'open' | 'resolved';
  rule: string | null;
  cursor: string | null;
}

export function HostFindings({ rule, ...props }: Props): ReactNode {
  if (!props.host.latestScan) return <NotScanned />;
  return rule ? <OneRule {...props} rule={rule} /> : <EveryRule {...props} />;
}

async function EveryRule({ host, status }: Pick<Props, 'host' | 'status'>): Promise<ReactNode> {
  const [groups, catalogue] = await Promise.all([readRulePreviews(host, status), readCatalogue()]);
  if (groups.length === 0) {
    return (
      <Card>
        <NoFindings host={host} status={status} />
      </Card>
    );
  }
  const rank = ({ items }: RuleFindings): number => SEVERITIES.indexOf(worstSeverity(items));
  groups.sort((a, b) => rank(a) - rank(b) || a.rule.localeCompare(b.rule, 'en'));

  return groups.map((group) => (
    <RuleGroup key={`${status} ${group.rule}`} group={group} info={catalogue.get(group.rule)}>
      {group.hasMore && (
        <p className="border-t px-4 py-2.5">
          <Link href={hostHref(host.id, { tab: status, rule: group.rule })} className="font-medium text-link">
            Show all {group.total === null ? 'findings' : countOf(group.total, 'finding')}
          </Link>
        </p>
      )}
    </RuleGroup>
  ));
}

async function OneRule({ host, status, rule, cursor }: Props & { rule: string }): Promise<ReactNode> {
  const [page, catalogue] = await Promise.all([readRulePage(host, status, rule, cursor), readCatalogue()]);
  const everyRule = hostHref(host.id, { tab: status });
  if (page.items.length === 0) {
    return (
      <Card>
        <NoMatchState title={`No ${status} finding matches`} clearHref={everyRule} />
      </Card>
    );
  }
  const capped = status === 'open' && host.latestScan?.rules.find(({ id }) => id === rule)?.unlistedFrom;
  const total = page.total === null ? '' : ` of ${formatNumber(page.total)}`;
  return (
    <>
      <p className="text-muted">
        Showing one rule. {capped && 'It has more findings than a report lists; the rest appear as these are fixed. '}
        <Link href={everyRule} className="text-link underline">
          Show every rule
        </Link>
      </p>
      <RuleGroup group={page} info={catalogue.get(rule)}>
        <Pager
          summary={`Showing ${page.items.length}${total}`}
          firstHref={cursor ? hostHref(host.id, { tab: status, rule }) : undefined}
          nextHref={page.nextCursor ? hostHref(host.id, { tab: status, rule, cursor: page.nextCursor }) : undefined}
        />
      </RuleGroup>
    </>
  );
}

function NoFindings({ host, status }: Pick<Props, 'host' | 'status'>): ReactNode {
  if (status === 'resolved') {
    return (
      <EmptyState icon={History} title="Nothing resolved yet">
        A finding moves here once a later scan sees that it is gone.
      </EmptyState>
    );
  }
  if (!host.latestScan?.complete) {
    return (
      <EmptyState icon={CircleDashed} tone="warning" title="No findings in what was scanned">
        The scan has gaps, so this host is not known to be clean.
      </EmptyState>
    );
  }
  return (
    <EmptyState icon={CircleCheck} tone="success" title="No open findings">
      The last scan checked {countOf(host.latestScan.entriesScanned, 'entry', 'entries')}.
    </EmptyState>
  );
}
