import {
  ASSIGNEES_ROUTE,
  FINDING_GROUPS_ROUTE,
  FINDINGS_ROUTE,
  type FindingGroup,
  type FindingGroupKey,
  type Page,
  type TrackedFinding,
} from '@hierwatch/contracts';
import { hasRole, type Pruned, read, readPast } from '@/api/server.ts';
import type { ListParams } from './addresses.ts';

const PAGE_SIZE = 50;

type FindingPage<Item> = Page<Item> & Partial<Pruned>;

export function readGroups(
  { order, ...params }: Partial<ListParams>,
  limit = PAGE_SIZE,
): Promise<FindingPage<FindingGroup>> {
  return readPage(FINDING_GROUPS_ROUTE, params, limit);
}

/** The path that the list is narrowed to, however the URL gives it. */
export async function readPathFilter({ path = null, pathOf }: Partial<ListParams>): Promise<string | null> {
  if (!pathOf) return path;
  return (await read<FindingGroupKey>(`${FINDING_GROUPS_ROUTE}/${encodeURIComponent(pathOf)}`)).path;
}

async function readPage<Item>(route: string, params: Partial<ListParams>, limit: number): Promise<FindingPage<Item>> {
  // A page reads the API without a socket, so here a URL may have any length.
  const query = { ...params, pathOf: null, path: await readPathFilter(params), limit };
  return { items: [], nextCursor: null, ...(await readPast<Page<Item>>(route, query)) };
}

export function readFindingList(params: Partial<ListParams>, limit = PAGE_SIZE): Promise<FindingPage<TrackedFinding>> {
  return readPage(FINDINGS_ROUTE, params, limit);
}

/** Only operators can assign, and so only they are told whom to. */
export async function readAssignees(): Promise<string[]> {
  return (await hasRole('operator')) ? (await read<Page<string>>(ASSIGNEES_ROUTE)).items : [];
}
