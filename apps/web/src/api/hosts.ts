import {
  FLEET_ROUTE,
  type FleetSummary,
  HOSTS_ROUTE,
  type HostDetail,
  type HostState,
  type HostSummary,
  MAX_PAGE_SIZE,
  type Page,
} from '@hierwatch/contracts';
import { read } from './server.ts';

const PAGE_SIZE = 50;

interface HostFilters {
  q: string;
  state: HostState | null;
  cursor: string | null;
}

export function readFleet(): Promise<FleetSummary> {
  return read(FLEET_ROUTE);
}

export function readHost(id: string): Promise<HostDetail> {
  return read(`${HOSTS_ROUTE}/${encodeURIComponent(id)}`);
}

export function readHosts({ q, state, cursor }: HostFilters): Promise<Page<HostSummary>> {
  const words = q.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return read(HOSTS_ROUTE, { state, cursor, limit: PAGE_SIZE });
  return searchHosts(words, state, Math.max(0, Number(cursor) || 0));
}

/** The API does not search, so this sifts its list. Here a cursor is the number of matches to pass over. */
async function searchHosts(words: string[], state: HostState | null, start: number): Promise<Page<HostSummary>> {
  const end = start + PAGE_SIZE;
  const matches: HostSummary[] = [];
  let cursor: string | null = null;
  do {
    const page: Page<HostSummary> = await read(HOSTS_ROUTE, { state, cursor, limit: MAX_PAGE_SIZE });
    for (const host of page.items) {
      const text = `${host.name} ${host.os?.name ?? ''}`.toLowerCase();
      if (words.every((word) => text.includes(word))) matches.push(host);
    }
    cursor = page.nextCursor;
  } while (cursor && matches.length <= end);
  return { items: matches.slice(start, end), nextCursor: matches.length > end ? String(end) : null };
}
