import { createLoader, parseAsString } from 'nuqs/server';
import type { ReactNode } from 'react';
import { readLabels } from '@/api/hosts.ts';
import { FilterSelect } from '@/ui/filter-select.tsx';

export async function LabelFilter(): Promise<ReactNode> {
  const labels = (await readLabels()).map(({ name, value }) => `${name}=${value}`);
  return (
    <FilterSelect
      name="label"
      label="Label"
      any="Any label"
      choices={labels.map((value) => ({ value, label: value }))}
    />
  );
}

export const loadLabel = createLoader({ label: parseAsString });
