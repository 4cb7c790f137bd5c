import { SEVERITIES } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readCatalogue } from '@/api/rules.ts';
import { LabelFilter } from '@/hosts/label-filter.tsx';
import { humanise } from '@/lib/format.ts';
import { AsOfPicker } from '@/ui/as-of.tsx';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { SearchBox } from '@/ui/search-box.tsx';
import { readAssignees } from './queries.ts';

/** The filters that both views have, and then `children`. */
export async function FilterBar({ children }: { children: ReactNode }): Promise<ReactNode> {
  const catalogue = await readCatalogue();
  const plain = (value: string): { value: string; label: string } => ({ value, label: value });
  return (
    <div className="flex flex-wrap items-center gap-2 border-b p-3">
      <SearchBox label="Search paths" />
      <FilterSelect name="rule" label="Rule" any="Any rule" choices={[...catalogue.keys()].sort().map(plain)} />
      <FilterSelect
        name="severity"
        label="Severity"
        any="Any severity"
        choices={SEVERITIES.map((value) => ({ value, label: humanise(value) }))}
      />
      <LabelFilter />
      <FilterSelect
        name="assignee"
        label="Assignee"
        any="Any assignee"
        choices={[
          { value: '@me', label: 'Assigned to me' },
          { value: '@none', label: 'Unassigned' },
          ...(await readAssignees()).map(plain),
        ]}
      />
      <AsOfPicker />
      {children}
    </div>
  );
}
