import { FINDING_CHANGES, type FindingChange, type ScanDifference } from '@hierwatch/contracts';
import { ArrowRight, Equal } from 'lucide-react';
import type { ReactNode } from 'react';
import { Evidence, RESOLUTION_LABELS } from '@/findings/finding-row.tsx';
import { SeverityBadge } from '@/findings/severity.tsx';
import { formatAbsolute, formatNumber, humanise } from '@/lib/format.ts';
import { Badge } from '@/ui/badge.tsx';
import { Card, CardHeader } from '@/ui/card.tsx';
import { Pager } from '@/ui/pager.tsx';
import { LongText, PathText } from '@/ui/path-text.tsx';
import { EmptyState, NoMatchState } from '@/ui/states.tsx';
import { Tabs } from '@/ui/tabs.tsx';
import type { HostParams } from '../addresses.ts';
import { RuleStatusBadge } from '../rule-status.tsx';

const TEXT_FIELDS = ['message', 'observed', 'expected'] as const;

interface Props {
  difference: ScanDifference;
  view: HostParams;
  hrefWith: (params: Partial<HostParams>) => string;
}

function Becomes(): ReactNode {
  return <ArrowRight aria-label="became" role="img" className="size-3.5 shrink-0 text-muted" />;
}

function ChangeBadge({ change, resolution }: FindingChange): ReactNode {
  if (resolution)
    return <Badge tone={resolution === 'fixed' ? 'success' : 'neutral'}>{RESOLUTION_LABELS[resolution]}</Badge>;
  return <Badge tone={change === 'new' ? 'danger' : 'accent'}>{humanise(change)}</Badge>;
}

function ChangeRow({ item }: { item: FindingChange }): ReactNode {
  const { finding, before } = item;
  const differing = TEXT_FIELDS.filter((field) => before && before[field] !== finding[field]);
  const wasSeverity = before?.severity === finding.severity ? undefined : before?.severity;
  return (
    <li className="grid gap-x-6 gap-y-2 px-4 py-3 md:grid-cols-2">
      <div className="min-w-0 space-y-1">
        <PathText path={finding.path} className="block font-semibold" />
        <div className="flex flex-wrap items-center gap-1.5">
          <ChangeBadge {...item} />
          {wasSeverity && (
            <>
              <SeverityBadge severity={wasSeverity} /> <Becomes />
            </>
          )}
          <SeverityBadge severity={finding.severity} />
          <span className="wrap-anywhere font-mono text-muted text-xs">{finding.rule}</span>
        </div>
      </div>
      <dl className="min-w-0 space-y-1">
        {TEXT_FIELDS.filter((field) => field === 'observed' || differing.includes(field)).map((field) => (
          <Evidence key={field} label={humanise(field)}>
            <LongText text={finding[field]} className="block" />
            {before && differing.includes(field) && (
              <LongText text={`Before: ${before[field]}`} className="block text-muted" />
            )}
          </Evidence>
        ))}
        {before && differing.length === 0 && !wasSeverity && (
          <Evidence label="Changed">Other evidence, such as its inode, package or line.</Evidence>
        )}
      </dl>
    </li>
  );
}

export function DifferenceCard({ difference, view, hrefWith }: Props): ReactNode {
  const { from, to, counts, rules, items, nextCursor } = difference;
  const total = counts.new + counts.resolved + counts.changed;
  const end = formatAbsolute(Date.parse(to.scannedAt));
  const tabs = [null, ...FINDING_CHANGES].map((change) => ({
    label: change ? humanise(change) : 'All',
    count: change ? counts[change] : total,
    href: hrefWith({ change }),
    current: view.change === change,
  }));
  return (
    <Card aria-label="What changed">
      <CardHeader title="What changed">
        {from
          ? `From ${formatAbsolute(Date.parse(from.scannedAt))} to ${end}.`
          : `The first scan, of ${end}: all that it found is new.`}
      </CardHeader>
      {rules.length > 0 && (
        <ul
          aria-label="Rules whose result changed"
          className="grid gap-x-6 gap-y-1.5 border-b bg-sunken/50 px-4 py-3 md:grid-cols-2"
        >
          {rules.map(({ rule, before, after }) => (
            <li key={rule} className="flex flex-wrap items-center gap-1.5">
              <span className="wrap-anywhere mr-1 font-mono text-xs">{rule}</span>
              <RuleStatusBadge status={before} /> <Becomes /> <RuleStatusBadge status={after} />
            </li>
          ))}
        </ul>
      )}
      {total === 0 ? (
        <EmptyState icon={Equal} title={from ? 'The findings are the same' : 'It found nothing'} />
      ) : (
        <>
          <Tabs label="Kinds of change" tabs={tabs} />
          {items.length === 0 && <NoMatchState title="No change of this kind" clearHref={hrefWith({ change: null })} />}
          <ul aria-label="Findings that changed" className="divide-y">
            {items.map((item) => (
              <ChangeRow
                key={[item.finding.rule, item.finding.path, item.finding.discriminator].join('\n')}
                item={item}
              />
            ))}
          </ul>
        </>
      )}
      {(view.cursor || nextCursor) && (
        <Pager
          summary={`Showing ${items.length} of ${formatNumber(view.change ? counts[view.change] : total)}`}
          firstHref={view.cursor ? hrefWith({}) : undefined}
          nextHref={nextCursor ? hrefWith({ to: view.to ?? to.id, cursor: nextCursor }) : undefined}
        />
      )}
    </Card>
  );
}
