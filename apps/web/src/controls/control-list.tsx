import { CONTROL_OUTCOMES, type ControlList as Controls, type ControlTally } from '@hierwatch/contracts';
import { ListChecks } from 'lucide-react';
import type { ReactNode } from 'react';
import { LabelFilter } from '@/hosts/label-filter.tsx';
import { countOf, formatNumber } from '@/lib/format.ts';
import { AsOfPicker } from '@/ui/as-of.tsx';
import { Card, CardHeader } from '@/ui/card.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { Link } from '@/ui/link.tsx';
import { SearchBox } from '@/ui/search-box.tsx';
import { EmptyState } from '@/ui/states.tsx';
import type { ControlParams } from './addresses.ts';
import { benchmarkTitle, ControlTable, controlsOf } from './control-table.tsx';
import { OUTCOME_LOOKS } from './outcomes.tsx';

const OUTCOME_CHOICES = CONTROL_OUTCOMES.map((value) => ({ value, label: OUTCOME_LOOKS[value].label }));

/** Failing controls come first, and those that apply nowhere last. */
const urgency = ({ hosts }: ControlTally): number => CONTROL_OUTCOMES.findIndex((outcome) => hosts[outcome] > 0);

export function ControlList({ list, params }: { list: Controls; params: ControlParams }): ReactNode {
  const { label, at, outcome } = params;
  const words = (params.q ?? '').toLowerCase().split(/\s+/);
  const isShown = ({ id, title, hosts }: ControlTally): boolean =>
    (!outcome || hosts[outcome] > 0) && words.every((word) => `${id} ${title}`.toLowerCase().includes(word));
  const benchmarks = list.benchmarks.filter(({ name }) => name === (params.benchmark ?? name));
  const names = [...new Set(list.benchmarks.map(({ name }) => name))];
  return (
    <>
      <div className="flex flex-wrap items-center gap-2">
        <SearchBox label="Search controls" />
        <FilterSelect
          name="benchmark"
          label="Benchmark"
          any="Any benchmark"
          choices={names.map((value) => ({ value, label: value }))}
        />
        <FilterSelect name="outcome" label="Outcome" any="Any outcome" choices={OUTCOME_CHOICES} />
        <LabelFilter />
        <AsOfPicker />
      </div>
      {benchmarks.length === 0 && (
        <Card>
          <EmptyState
            icon={ListChecks}
            title={
              label || at || params.benchmark
                ? 'None of these hosts ran such a benchmark'
                : 'No host has run a benchmark'
            }
          >
            Add <code>benchmarks = ["cis-l1"]</code> to a{' '}
            <Link href="/policies" className="text-link underline">
              policy
            </Link>{' '}
            or to a host’s agent.toml. Its controls appear here after the next scan.
          </EmptyState>
        </Card>
      )}
      {benchmarks.map((benchmark) => {
        const title = benchmarkTitle(benchmark);
        const controls = controlsOf(benchmark, list.items)
          .filter(isShown)
          .sort((one, other) => urgency(one) - urgency(other));
        return (
          <Card key={title}>
            <CardHeader title={title}>
              Run by {formatNumber(benchmark.hosts)} of {countOf(list.hosts, 'host')}.
              {benchmark.hosts < list.hosts && ' This says nothing of the others.'} {list.caveat}
            </CardHeader>
            {controls.length > 0 ? (
              <ControlTable label={title} controls={controls} scope={{ label, at }} />
            ) : (
              <p className="px-4 py-3 text-muted">No control matches.</p>
            )}
          </Card>
        );
      })}
    </>
  );
}
