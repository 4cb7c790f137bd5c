'use client';

import clsx from 'clsx';
import { parseAsString, useQueryStates } from 'nuqs';
import { type ReactNode, useTransition } from 'react';
import { ProgressBar } from './link.tsx';
import type { Choice } from './select-field.tsx';

interface Props {
  /** Its key in the URL. */
  name: string;
  label: string;
  /** What choosing nothing means, such as "Any rule". */
  any: string;
  choices: Choice[];
}

/** A filter that lives in the URL, and returns the list to its first page. */
export function FilterSelect({ name, label, any, choices }: Props): ReactNode {
  const [pending, startTransition] = useTransition();
  const [params, setParams] = useQueryStates<Record<string, typeof parseAsString>>(
    { [name]: parseAsString, cursor: parseAsString },
    { shallow: false, startTransition },
  );
  const value = params[name] ?? '';
  const isListed = value === '' || choices.some((choice) => choice.value === value);
  return (
    <>
      <select
        aria-label={label}
        value={value}
        onChange={({ target }) => setParams({ [name]: target.value || null, cursor: null })}
        className={clsx(
          'h-9 max-w-48 truncate rounded-md border px-2 text-base sm:text-sm',
          value ? 'border-accent bg-accent-soft text-accent' : 'border-line-strong bg-surface',
        )}
      >
        {[{ value: '', label: any }, ...choices, ...(isListed ? [] : [{ value, label: value }])].map((choice) => (
          <option key={choice.value} value={choice.value}>
            {choice.label}
          </option>
        ))}
      </select>
      {pending && <ProgressBar />}
    </>
  );
}
