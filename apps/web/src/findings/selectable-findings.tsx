import type { ReactNode } from 'react';
import { hasRole } from '@/api/server.ts';
import { SelectionProvider } from '@/selection/selection.tsx';
import type { ListParams } from './addresses.ts';
import { listHref } from './addresses.ts';
import { FindingActions } from './finding-actions.tsx';
import { readAssignees, readPathFilter } from './queries.ts';

interface Props {
  /** Whether rows are groups, each known by its example, or single findings. */
  kind: 'groupIds' | 'findingIds';
  params: ListParams;
  pageIds: string[];
  hasMore: boolean;
  children: ReactNode;
}

/** A list of findings with boxes and actions. The past can only be read. */
export async function SelectableFindings({ kind, params, pageIds, hasMore, children }: Props): Promise<ReactNode> {
  if (params.at) return children;
  const { cursor, order, pathOf, ...rest } = params;
  const given = Object.entries({ ...rest, path: await readPathFilter(params) }).filter(([, value]) => value);
  return (
    <SelectionProvider key={listHref(params)} pageIds={pageIds}>
      <FindingActions
        kind={kind}
        filter={Object.fromEntries(given)}
        hasMore={hasMore || cursor !== null}
        assignees={(await hasRole('operator')) ? await readAssignees() : null}
      />
      {children}
    </SelectionProvider>
  );
}
