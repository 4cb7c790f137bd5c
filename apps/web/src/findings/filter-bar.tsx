import { LABELS_ROUTE, type LabelUse, type Page, SEVERITIES } from '@hierwatch/contracts';
import type { ReactNode } from 'react';
import { readCatalogue } from '@/api/rules.ts';
import { read } from '@/api/server.ts';
import { humanise } from '@/lib/format.ts';
import { FilterSelect } from '@/ui/filter-select.tsx';
import { SearchBox } from '@/ui/search-box.tsx';

/** The filters that both views have, and then `children`. */
export async function FilterBar({ children }: { children: ReactNode }): Promise<ReactNode> {
  const [catalogue, labels] = await Promise.all([readCatalogue(), read<Page<LabelUse>>(LABELS_ROUTE)]);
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
      <FilterSelect
        name="label"
        label="Label"
        any="Any label"
        choices={[...new Set(labels.items.map(({ name, value }) => `${name}=${value}`))].map(plain)}
      />
      {children}
    </div>
  );
}
