import type { AuditReport, ReportedControl } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { Observation } from '@/controls/control-hosts.tsx';
import { benchmarkTitle, ControlTable, controlsOf } from '@/controls/control-table.tsx';
import { HostNames } from '@/hosts/host-names.tsx';
import { countOf, formatNumber } from '@/lib/format.ts';
import { Card, CardHeader } from '@/ui/card.tsx';

function Evidence({ control: { evidence }, at }: { control: ReportedControl; at: string }): ReactNode {
  if (evidence.total === 0) return null;
  return (
    <details className="@3xl:pl-21">
      <summary className="w-fit py-1 text-muted text-xs hover:text-ink">
        Evidence
        {evidence.total > evidence.items.length && `, ${evidence.items.length} of ${formatNumber(evidence.total)}`}
      </summary>
      <ul className="space-y-2 border-l pl-3">
        {evidence.items.map(({ outcome, hosts, examples, ...item }) => (
          <Observation key={`${outcome} ${item.path} ${item.observed} ${item.expected}`} {...item}>
            {outcome === 'waived' ? 'Waived on' : 'On'} <HostNames hosts={examples} total={hosts} at={at} />
          </Observation>
        ))}
      </ul>
    </details>
  );
}

export function Controls({
  report: { benchmarks = [], controls = [], fleet, label, to },
}: {
  report: AuditReport;
}): ReactNode {
  return benchmarks.map((benchmark) => {
    const title = benchmarkTitle(benchmark);
    return (
      <Card key={title} aria-label={title}>
        <CardHeader title={title}>
          Run by {formatNumber(benchmark.hosts)} of {countOf(fleet.hosts, 'host')}. {benchmark.caveat}
        </CardHeader>
        <ControlTable
          label={title}
          controls={controlsOf(benchmark, controls)}
          scope={{ label, at: to }}
          below={(control) => <Evidence control={control} at={to} />}
        />
      </Card>
    );
  });
}
