'use client';

import { parseAsString, useQueryStates } from 'nuqs';
import { type ReactNode, useTransition } from 'react';
import { ProgressBar } from '@/ui/link.tsx';

/** A day that lives in the URL, and returns the list to its first page. */
export function DayFilter({ name, label }: { name: string; label: string }): ReactNode {
  const [pending, startTransition] = useTransition();
  const [params, setParams] = useQueryStates<Record<string, typeof parseAsString>>(
    { [name]: parseAsString, cursor: parseAsString },
    { shallow: false, startTransition },
  );
  return (
    <label className="flex items-center gap-1.5 text-muted">
      {label}
      <input
        type="date"
        max="9999-12-31"
        value={params[name]?.slice(0, 10) ?? ''}
        onChange={({ target }) => setParams({ [name]: target.value || null, cursor: null })}
        className="h-9 rounded-md border border-line-strong bg-surface px-2 text-base text-ink sm:text-sm"
      />
      {pending && <ProgressBar />}
    </label>
  );
}
