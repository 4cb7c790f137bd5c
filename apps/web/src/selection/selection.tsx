'use client';
import type { ReactNode } from 'react';
// Which rows of a list are ticked. The rows are rendered on the server, so their boxes meet in a context.
import { createContext, useContext, useEffect, useState } from 'react';
import { countOf } from '@/lib/format.ts';

export interface Selection {
  /** Those on this page. */
  ids: string[];
  /** All that match the filter, on every page. */
  isAll: boolean;
  isEmpty: boolean;
  pageIds: string[];
  set: (ids: string[], isAll?: boolean) => void;
}

const Context = createContext<Selection | null>(null);
const BOX = 'size-4 shrink-0 accent-accent';

export function useSelection(): Selection {
  return useContext(Context) as Selection;
}

/** Give it a `key` that changes with the filter. A row that leaves the page leaves the selection. */
export function SelectionProvider({ pageIds, children }: { pageIds: string[]; children: ReactNode }): ReactNode {
  const [ticked, setTicked] = useState({ ids: [] as string[], isAll: false });
  const ids = ticked.isAll ? pageIds : pageIds.filter((id) => ticked.ids.includes(id));
  const set: Selection['set'] = (next, isAll = false) => setTicked({ ids: next, isAll });
  return <Context value={{ ids, isAll: ticked.isAll, isEmpty: ids.length === 0, pageIds, set }}>{children}</Context>;
}

function Box(props: {
  label: string;
  checked: boolean;
  isPartial?: boolean;
  onChange: (checked: boolean) => void;
}): ReactNode {
  // Until the script has loaded, a tick would be lost.
  const [ready, setReady] = useState(false);
  useEffect(() => setReady(true), []);
  return (
    <label className="-m-1.5 flex h-fit p-1.5">
      <input
        type="checkbox"
        aria-label={props.label}
        ref={(box) => {
          if (box) box.indeterminate = props.isPartial ?? false;
        }}
        disabled={!ready}
        checked={props.checked}
        onChange={({ target }) => props.onChange(target.checked)}
        className={`${BOX} mt-0.5`}
      />
    </label>
  );
}

/** Puts a box before a row's first cell, if the list is in a SelectionProvider. */
export function Selectable({ id, name, children }: { id: string; name: string; children: ReactNode }): ReactNode {
  const selection = useContext(Context);
  if (!selection) return children;
  const { ids, set } = selection;
  return (
    <div className="flex gap-3">
      <Box
        label={`Select ${name.slice(0, 200)}`}
        checked={ids.includes(id)}
        onChange={(checked) => set(checked ? [...ids, id] : ids.filter((each) => each !== id))}
      />
      <div className="min-w-0 flex-1">{children}</div>
    </div>
  );
}

interface BarProps {
  noun: string;
  /** Whether the filter matches more than this page holds. */
  hasMore: boolean;
  total?: number;
  /** The actions. */
  children: ReactNode;
}

export function SelectionBar({ noun, hasMore, total, children }: BarProps): ReactNode {
  const { ids, isAll, isEmpty, pageIds, set } = useSelection();
  const isWholePage = !isEmpty && ids.length === pageIds.length;
  const all = total === undefined ? `all ${noun}s that match` : `all ${countOf(total, noun)} that match`;
  return (
    <div
      hidden={pageIds.length === 0}
      className="sticky top-0 z-10 flex flex-wrap items-center gap-x-3 gap-y-2 border-b bg-surface px-4 py-2"
    >
      <Box
        label="Select all on this page"
        checked={isWholePage}
        isPartial={!isEmpty && !isWholePage}
        onChange={(checked) => set(checked ? pageIds : [])}
      />
      <p className={isEmpty ? 'text-muted' : 'font-medium'}>
        {isEmpty ? `Select ${noun}s to work on` : `Selected: ${isAll ? all : countOf(ids.length, noun)}`}
      </p>
      {hasMore && !isAll && (
        <button type="button" className="py-1 text-link underline" onClick={() => set(pageIds, true)}>
          Select {all}
        </button>
      )}
      <div className="flex flex-wrap gap-1.5 sm:ml-auto">{children}</div>
    </div>
  );
}
