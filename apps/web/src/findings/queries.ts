import {
  FINDING_GROUPS_ROUTE,
  FINDINGS_ROUTE,
  type FindingGroup,
  type FindingGroupKey,
  type Page,
  type TrackedFinding,
} from '@hierwatch/contracts';
import { type Pruned, read, readPast } from '@/api/server.ts';
import type { GroupParams, ListParams } from './addresses.ts';

const PAGE_SIZE = 50;

export function readGroups(params: Partial<GroupParams>, limit = PAGE_SIZE): Promise<Page<FindingGroup>> {
  return read(FINDING_GROUPS_ROUTE, { ...params, limit });
}

/** The path that the list is narrowed to, however the URL gives it. */
export async function readPathFilter({ path = null, pathOf }: Partial<ListParams>): Promise<string | null> {
  if (!pathOf) return path;
  return (await read<FindingGroupKey>(`${FINDING_GROUPS_ROUTE}/${encodeURIComponent(pathOf)}`)).path;
}

export async function readFindingList(
  params: Partial<ListParams>,
  limit = PAGE_SIZE,
): Promise<Page<TrackedFinding> & Partial<Pruned>> {
  // A page reads the API without a socket, so here a URL may have any length.
  const query = { ...params, pathOf: null, path: await readPathFilter(params), limit };
  return { items: [], nextCursor: null, ...(await readPast<Page<TrackedFinding>>(FINDINGS_ROUTE, query)) };
}
