import { formatSize, isPolicyRule, type RuleInfo } from '@hierwatch/contracts';
import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RuleRows } from '@/api/findings.ts';
import { countOf } from '@/lib/format.ts';
import { Card } from '@/ui/card.tsx';
import { Fact } from '@/ui/facts.tsx';
import { Link } from '@/ui/link.tsx';
import { WaiveButton } from '@/waivers/waive-button.tsx';
import { FindingRow } from './finding-row.tsx';
import { FoldedRow } from './folded-row.tsx';
import { SeverityBadge } from './severity.tsx';

interface RuleGroupProps {
  group: RuleRows;
  /** Absent for a rule that the catalogue does not know. */
  info: RuleInfo | undefined;
  mayWaive: boolean;
  /** The way to the findings that are not shown. */
  children?: ReactNode;
}

export function RuleGroup({ group, info, mayWaive, children }: RuleGroupProps): ReactNode {
  const { severity } = group;
  return (
    <Card id={`rule-${group.rule}`} aria-label={group.rule} className="scroll-mt-4">
      <details open className="group/rule">
        <summary className="flex list-none items-start gap-2 rounded-lg px-4 py-3 -outline-offset-2 hover:bg-canvas">
          <ChevronRight
            aria-hidden
            className="mt-0.5 -ml-1 size-4 shrink-0 text-muted transition-transform group-open/rule:rotate-90"
          />
          <div className="wrap-anywhere flex min-w-0 flex-1 flex-wrap items-center gap-x-2.5 gap-y-1">
            <h2 className="font-semibold">{info?.title ?? group.rule}</h2>
            <SeverityBadge severity={severity} />
            {info && <span className="font-mono text-muted text-xs">{group.rule}</span>}
          </div>
          <span className="shrink-0 text-right text-muted">
            {countOf(group.total, 'finding')}
            {group.bytes !== undefined && (
              <span className="max-sm:block">
                <span className="max-sm:hidden"> · </span>
                {!group.isWhole && 'at least '}
                {formatSize(group.bytes)}
              </span>
            )}
          </span>
        </summary>
        <div className="border-t bg-sunken/50 px-4 py-3">
          {info ? (
            <dl className="grid gap-x-6 gap-y-3 md:grid-cols-2">
              <Fact label="Why it matters">
                {info.rationale}
                <span className="mt-1 block text-muted text-xs">
                  {info.references.map((reference) => `${reference} · `).join('')}
                  <Link href={`/rules/${group.rule}`} className="text-link underline">
                    This rule across the fleet
                  </Link>
                </span>
              </Fact>
              <Fact label="How to fix it">{info.fix}</Fact>
            </dl>
          ) : (
            <p className="text-muted">
              {isPolicyRule(group.rule)
                ? 'This rule belongs to a policy that the host no longer runs.'
                : 'This server does not know this rule yet. Upgrade it to read why the rule matters.'}
            </p>
          )}
        </div>
        {group.unlisted > 0 && (
          <p className="border-t bg-warning-soft px-4 py-2 text-warning">
            The last scan counted {countOf(group.unlisted, 'more finding')} of this rule than a report may list. They
            appear as the others are fixed.
          </p>
        )}
        <ul>
          {group.rows.map((row) => {
            const [finding] = row.findings;
            const shared = { groupSeverity: severity, generalFix: info?.fix };
            if (row.pattern) return <FoldedRow key={finding.id} row={row} pattern={row.pattern} {...shared} />;
            const action = mayWaive && finding.status === 'open' && (
              <WaiveButton rule={finding.rule} path={finding.path} host={finding.host} />
            );
            return <FindingRow key={finding.id} finding={finding} action={action} {...shared} />;
          })}
        </ul>
        {children}
      </details>
    </Card>
  );
}
