import { CircleCheck, CircleDashed, History, ShieldOff } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  type FindingFilter,
  type PagePosition,
  type RuleRows,
  readRulePage,
  readRulePreviews,
} from '@/api/findings.ts';
import { readCatalogue } from '@/api/rules.ts';
import { RuleGroup } from '@/findings/rule-group.tsx';
import { RuleIndex } from '@/findings/rule-index.tsx';
import { countOf, formatNumber } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { ExportLinks } from '@/ui/export-links.tsx';
import { Link } from '@/ui/link.tsx';
import { Pager } from '@/ui/pager.tsx';
import { PathText } from '@/ui/path-text.tsx';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { hostHref } from './addresses.ts';
import { FixScriptLink } from './fix-script-link.tsx';

interface Props {
  filter: FindingFilter;
  rule: string | null;
  position: PagePosition;
  mayWaive: boolean;
}

function ruleHref({ host, status, ...filter }: FindingFilter, rule: string, position?: PagePosition): string {
  return hostHref(host.id, { tab: status, ...filter, rule, ...position });
}

function unfilteredHref({ host, status, at }: FindingFilter): string {
  return hostHref(host.id, { tab: status, at });
}

export function HostFindings(props: Props): ReactNode {
  const { filter, rule } = props;
  return (
    <>
      {(rule || filter.severity || filter.under) && (
        <div className="text-muted">
          Only {filter.severity} findings{rule && ' of one rule'}
          {filter.under && (
            <>
              {' '}
              at or below <PathText path={filter.under} className="text-ink" />
            </>
          )}{' '}
          are shown.{' '}
          <Link href={unfilteredHref(filter)} scroll={false} className="text-link underline">
            Show every finding
          </Link>
        </div>
      )}
      {rule ? <OneRule {...props} rule={rule} /> : <EveryRule {...props} />}
    </>
  );
}

function Exports({ filter: { host, ...filter }, rule }: Pick<Props, 'filter' | 'rule'>): ReactNode {
  return <ExportLinks list="findings" query={{ host: host.id, ...filter, rule }} />;
}

/** The script takes every open finding of the rule, so it is not offered beside fewer. */
function ruleScript(
  { host, status, severity, under, at }: FindingFilter,
  { rule, mayHaveFixSteps }: RuleRows,
): ReactNode {
  return (
    status === 'open' && !severity && !under && !at && mayHaveFixSteps && <FixScriptLink hostId={host.id} rule={rule} />
  );
}

async function EveryRule({ filter, mayWaive }: Props): Promise<ReactNode> {
  const [groups, catalogue] = await Promise.all([readRulePreviews(filter), readCatalogue(filter.host.latestScan)]);
  if (groups.length === 0) return <Card>{filter.severity || filter.under ? noMatch(filter) : noFindings(filter)}</Card>;
  return (
    <>
      <div className="flex items-start gap-3 max-sm:flex-col">
        {groups.length > 1 && <RuleIndex groups={groups} catalogue={catalogue} />}
        <Exports filter={filter} rule={null} />
      </div>
      {groups.map((group) => (
        <RuleGroup
          key={`${filter.status} ${group.rule}`}
          group={group}
          info={catalogue.get(group.rule)}
          mayWaive={mayWaive}
        >
          <div className="flex flex-wrap items-center gap-2 border-t px-4 py-1.5 empty:hidden">
            {group.total > group.rows.length && (
              <Link href={ruleHref(filter, group.rule)} className="py-1 font-medium text-link">
                Show all {countOf(group.total, 'finding')}
              </Link>
            )}
            {ruleScript(filter, group)}
          </div>
        </RuleGroup>
      ))}
    </>
  );
}

async function OneRule({ filter, rule, position, mayWaive }: Props & { rule: string }): Promise<ReactNode> {
  const [page, catalogue] = await Promise.all([
    readRulePage(filter, rule, position),
    readCatalogue(filter.host.latestScan),
  ]);
  if (!page) return <Card>{noMatch(filter)}</Card>;
  return (
    <>
      <div className="flex flex-wrap justify-end gap-1 [&>*]:ml-0">
        {ruleScript(filter, page)}
        <Exports filter={filter} rule={rule} />
      </div>
      <RuleGroup group={page} info={catalogue.get(rule)} mayWaive={mayWaive}>
        <Pager
          summary={`Showing ${page.rows.length} of ${formatNumber(page.total)}`}
          firstHref={position.cursor || position.page > 1 ? ruleHref(filter, rule) : undefined}
          nextHref={page.next ? ruleHref(filter, rule, page.next) : undefined}
        />
      </RuleGroup>
    </>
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
  if (status === 'waived') {
    return (
      <EmptyState icon={ShieldOff} title="Nothing is waived">
        A waived finding stays here, with its reason, until the waiver ends.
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
      {host.waivedFindings > 0 && ` Waivers cover ${countOf(host.waivedFindings, 'finding')}.`}
    </EmptyState>
  );
}
