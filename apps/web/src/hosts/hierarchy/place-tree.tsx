'use client';

import type { HierarchyLevel, HierarchyPlace } from '@hierwatch/contracts';
import { parseAsArrayOf, parseAsString, useQueryState } from 'nuqs';
import { createContext, type ReactNode, useCallback, useContext, useEffect, useState } from 'react';
import { call } from '@/api/browser.ts';
import { formatNumber } from '@/lib/format.ts';
import { href } from '@/lib/href.ts';
import { Button } from '@/ui/button.tsx';
import { indent, PlaceRow } from './place-row.tsx';

const OPEN_PLACES = parseAsArrayOf(parseAsString).withDefault([]);

const Tree = createContext({ hostId: '', open: [] as string[], toggle: (_tag: string): void => undefined });

/** Stands for an open place in the URL, where a few deep paths would not fit. */
function tagOf(path: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < path.length; index++) hash = Math.imul(hash ^ path.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}

export function PlaceTree({ hostId, top }: { hostId: string; top: HierarchyLevel }): ReactNode {
  const [open, setOpen] = useQueryState('open', OPEN_PLACES);
  const toggle = (tag: string): void => {
    setOpen((tags) => (tags.includes(tag) ? tags.filter((each) => each !== tag) : [...tags, tag]));
  };
  return (
    <Tree value={{ hostId, open, toggle }}>
      <PlaceRow hostId={hostId} place={top.place} name="/" depth={0} />
      <Level path="/" depth={1} first={top} />
    </Tree>
  );
}

function Branch({ place, parent, depth }: { place: HierarchyPlace; parent: string; depth: number }): ReactNode {
  const { hostId, open, toggle } = useContext(Tree);
  const tag = tagOf(place.path);
  const isOpen = place.hasChildren && open.includes(tag);
  return (
    <li className="border-t">
      <PlaceRow
        hostId={hostId}
        place={place}
        name={place.path.slice(parent === '/' ? 1 : parent.length + 1)}
        depth={depth}
        isOpen={isOpen}
        onToggle={place.hasChildren ? () => toggle(tag) : undefined}
      />
      {isOpen && <Level path={place.path} depth={depth + 1} />}
    </li>
  );
}

function Level({ path, depth, first }: { path: string; depth: number; first?: HierarchyLevel }): ReactNode {
  const { hostId } = useContext(Tree);
  const [level, setLevel] = useState(first);
  const [loading, setLoading] = useState(!first);
  const [failure, setFailure] = useState<string>();

  const load = useCallback(
    async (earlier?: HierarchyLevel): Promise<void> => {
      setLoading(true);
      // A slash needs no escape in a query, and a deep path is mostly slashes.
      const query = href('', { path, cursor: earlier?.nextCursor }).replaceAll('%2F', '/');
      const { answer, refusal } = await call<HierarchyLevel>('GET', `/api/v1/hosts/${hostId}/hierarchy${query}`);
      if (answer) setLevel({ ...answer, items: [...(earlier?.items ?? []), ...answer.items] });
      setFailure(
        refusal?.status === 431
          ? 'This path is too long to open here. Its counts lead to its findings.'
          : refusal?.detail,
      );
      setLoading(false);
    },
    [hostId, path],
  );
  useEffect(() => {
    if (!first) load();
  }, [first, load]);

  return (
    <ul aria-busy={loading}>
      {level?.items.map((place) => (
        <Branch key={place.branch} place={place} parent={path} depth={depth} />
      ))}
      {(!level || level.nextCursor) && (
        <li
          className={`flex min-h-9 flex-wrap items-center gap-3 border-t py-1 pr-4 text-muted text-xs ${indent(depth + 1)}`}
        >
          {(level || failure) && (
            <Button size="small" onClick={loading ? undefined : () => load(level)}>
              {failure ? 'Try again' : 'Show more'}
            </Button>
          )}
          <span role="status" className={failure && !loading ? 'text-danger' : undefined}>
            {loading
              ? 'Loading…'
              : (failure ?? (level && `Showing ${formatNumber(level.items.length)} of ${formatNumber(level.total)}`))}
          </span>
        </li>
      )}
    </ul>
  );
}
