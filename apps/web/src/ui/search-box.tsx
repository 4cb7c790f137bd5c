'use client';

import clsx from 'clsx';
import { Search } from 'lucide-react';
import { debounce, parseAsString, useQueryStates } from 'nuqs';
import { type ReactNode, useEffect, useRef, useTransition } from 'react';
import { INPUT_CLASS } from './input-class.ts';
import { ProgressBar } from './link.tsx';

const PARAMS = { q: parseAsString.withDefault(''), cursor: parseAsString };

/** Keeps its text in the URL as `q`, and returns the list to its first page. The `/` key focuses it. */
export function SearchBox({ label }: { label: string }): ReactNode {
  const [pending, startTransition] = useTransition();
  const [{ q }, setParams] = useQueryStates(PARAMS, { shallow: false, startTransition });
  const input = useRef<HTMLInputElement>(null);

  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent): void => {
      const typing = event.target instanceof Element && event.target.matches('input, textarea, select');
      if (event.key !== '/' || event.ctrlKey || event.metaKey || typing) return;
      event.preventDefault();
      input.current?.focus();
    };
    document.addEventListener('keydown', focusOnSlash);
    return () => document.removeEventListener('keydown', focusOnSlash);
  }, []);

  return (
    <search className="relative block w-full sm:max-w-xs">
      <Search aria-hidden className="pointer-events-none absolute top-2.5 left-2.5 size-4 text-muted" />
      <input
        ref={input}
        type="search"
        aria-label={label}
        aria-keyshortcuts="/"
        placeholder={label}
        spellCheck={false}
        autoCapitalize="none"
        value={q}
        onChange={({ target }) => setParams({ q: target.value, cursor: null }, { limitUrlUpdates: debounce(150) })}
        className={clsx(INPUT_CLASS, 'peer pl-8')}
      />
      <kbd className="pointer-events-none absolute top-2 right-2 hidden rounded border px-1.5 text-muted text-xs/4.5 sm:peer-[:placeholder-shown:not(:focus)]:block">
        /
      </kbd>
      {pending && <ProgressBar />}
    </search>
  );
}
