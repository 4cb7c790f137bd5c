import type { HostSort } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readAgentVersions, readOperatingSystems } from '@/api/hosts.ts';
import { readCatalogue } from '@/api/rules.ts';
import { formatNumber } from '@/lib/format.ts';
import { ExportLinks } from '@/ui/export-links.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { SearchBox } from '@/ui/search-box.tsx';
import type { Choice } from '@/ui/select-field.tsx';
import { STATE_LOOKS } from './host-state.tsx';
import { LabelFilter } from './label-filter.tsx';
import type { HostListParams } from './list-address.ts';

const ORDERS: Record<Exclude<HostSort, 'name'>, string> = {
  '-name': 'Name, Z to A',
  state: 'Most urgent first',
  '-state': 'Least urgent first',
  score: 'Lowest score',
  '-score': 'Highest score',
  '-findings': 'Worst findings',
  findings: 'Fewest findings',
  lastSeen: 'Seen longest ago',
  '-lastSeen': 'Seen last',
  lastScanned: 'Scanned longest ago',
  '-lastScanned': 'Scanned last',
};

const WEEK = 7 * 86_400_000;

export async function ListFilters({ params }: { params: HostListParams }): Promise<ReactNode> {
  const [systems, catalogue, versions] = await Promise.all([
    readOperatingSystems(),
    readCatalogue(),
    readAgentVersions(),
  ]);
  const rules = (verb: string): Choice[] =>
    [...catalogue.keys()].sort().map((value) => ({ value, label: `${verb} ${value}` }));
  const since = params.worseSince ?? new Date(Date.now() - WEEK).toISOString();
  return (
    <div className="@container border-b">
      <div className="flex flex-wrap items-center gap-2 p-3 max-sm:[&>select]:max-w-none max-sm:[&>select]:w-2/5 max-sm:[&>select]:grow sm:[&>select]:max-w-44">
        <div className="w-full sm:w-52">
          <SearchBox label="Search by name" />
        </div>
        <FilterSelect
          name="state"
          label="State"
          any="Any state"
          choices={Object.entries(STATE_LOOKS).map(([value, { label }]) => ({ value, label }))}
        />
        <LabelFilter />
        <FilterSelect
          name="os"
          label="Operating system"
          any="Any OS"
          choices={systems.map(({ os, name }) => ({ value: os, label: name }))}
        />
        <FilterSelect name="rule" label="Failing rule" any="Failing rule…" choices={rules('Fails')} />
        <FilterSelect name="passes" label="Passing rule" any="Passing rule…" choices={rules('Passes')} />
        <FilterSelect
          name="worseSince"
          label="Change"
          any="Any change"
          choices={[{ value: since, label: `Worse than ${since.slice(0, 10)}` }]}
        />
        <FilterSelect
          name="agentVersion"
          label="Agent version"
          any="Any agent"
          choices={versions.map(({ version, hosts }) => ({
            value: version,
            label: `Agent ${version} (${formatNumber(hosts)})`,
          }))}
        />
        <FilterSelect
          name="retired"
          label="Active or retired"
          any="Active"
          choices={[{ value: 'true', label: 'Retired' }]}
        />
        <div className="@3xl:hidden max-sm:w-2/5 max-sm:grow max-sm:*:w-full">
          <FilterSelect
            name="sort"
            label="Order"
            any="Name, A to Z"
            choices={Object.entries(ORDERS).map(([value, label]) => ({ value, label }))}
          />
        </div>
        <ExportLinks list="hosts" query={{ ...params, cursor: null }} />
      </div>
    </div>
  );
}
