import { CircleCheck, CircleDashed, History } from 'lucide-react';
import type { ReactNode } from 'react';
import { type FindingFilter, readRulePage, readRulePreviews } from '@/api/findings.ts';
import { readCatalogue } from '@/api/rules.ts';
import { RuleGroup } from '@/findings/rule-group.tsx';
import { RuleIndex } from '@/findings/rule-index.tsx';
import { countOf, formatNumber } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { Link } from '@/ui/link.tsx';
import { Pager } from '@/ui/pager.tsx';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { hostHref } from './addresses.ts';
import { NotScanned } from './not-scanned.tsx';

interface Props {
  filter: FindingFilter;
  rule: string | null;
  cursor: string | null;
}

function ruleHref({ host, status, severity }: FindingFilter, rule: string, cursor: string | null = null): string {
  return hostHref(host.id, { tab: status, severity, rule, cursor });
}

function unfilteredHref({ host, status }: FindingFilter): string {
  return hostHref(host.id, { tab: status });
}

export function HostFindings({ filter, rule, cursor }: Props): ReactNode {
  if (!filter.host.latestScan) return <NotScanned />;
  return (
    <>
      {(rule || filter.severity) && (
        <p className="text-muted">
          Only {filter.severity} findings{rule && ' of one rule'} are shown.{' '}
          <Link href={unfilteredHref(filter)} scroll={false} className="text-link underline">
            Show every finding
          </Link>
        </p>
      )}
      {rule ? <OneRule filter={filter} rule={rule} cursor={cursor} /> : <EveryRule filter={filter} />}
    </>
  );
}

async function EveryRule({ filter }: Pick<Props, 'filter'>): Promise<ReactNode> {
  const [groups, catalogue] = await Promise.all([readRulePreviews(filter), readCatalogue()]);
  if (groups.length === 0) return <Card>{filter.severity ? noMatch(filter) : noFindings(filter)}</Card>;
  return (
    <>
      {groups.length > 1 && <RuleIndex groups={groups} catalogue={catalogue} />}
      {groups.map((group) => (
        <RuleGroup key={`${filter.status} ${group.rule}`} group={group} info={catalogue.get(group.rule)}>
          {group.hasMore && (
            <p className="border-t px-4 py-2.5">
              <Link href={ruleHref(filter, group.rule)} className="font-medium text-link">
                Show all {group.total === null ? 'findings' : countOf(group.total, 'finding')}
              </Link>
            </p>
          )}
        </RuleGroup>
      ))}
    </>
  );
}

async function OneRule({ filter, rule, cursor }: Props & { rule: string }): Promise<ReactNode> {
  const [page, catalogue] = await Promise.all([readRulePage(filter, rule, cursor), readCatalogue()]);
  if (page.items.length === 0) return <Card>{noMatch(filter)}</Card>;

  const result = filter.host.latestScan?.rules.find(({ id }) => id === rule);
  const capped = filter.status === 'open' && result?.unlistedFrom;
  const total = page.total === null ? '' : ` of ${formatNumber(page.total)}`;
  const rest = capped ? '. A report does not list them all: the rest appear as these are fixed.' : '';
  return (
    <RuleGroup group={page} info={catalogue.get(rule)}>
      <Pager
        summary={`Showing ${page.items.length}${total}${rest}`}
        firstHref={cursor ? ruleHref(filter, rule) : undefined}
        nextHref={page.nextCursor ? ruleHref(filter, rule, page.nextCursor) : undefined}
      />
    </RuleGroup>
  );
}

function noMatch(filter: FindingFilter): ReactNode {
  return <NoMatchState title={`No ${filter.status} finding matches`} clearHref={unfilteredHref(filter)} />;
}

function noFindings({ host, status }: FindingFilter): ReactNode {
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
