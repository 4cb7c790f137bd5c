import {
  DESTINATIONS_ROUTE,
  type DestinationList,
  MAX_PAGE_SIZE,
  type Page,
  SCHEDULES_ROUTE,
  type Schedule,
} from '@hierwatch/contracts';
import { readLabels } from '@/api/hosts.ts';
import { read } from '@/api/server.ts';

export async function readSchedules(): Promise<Schedule[]> {
  return (await read<Page<Schedule>>(SCHEDULES_ROUTE, { limit: MAX_PAGE_SIZE })).items;
}

export function readDestinations(cursor?: string | null): Promise<DestinationList> {
  return read(DESTINATIONS_ROUTE, { limit: MAX_PAGE_SIZE, cursor });
}

/** A report covers the hosts to which a person assigned its label. */
export async function readLabelSelectors(): Promise<string[]> {
  return (await readLabels())
    .filter(({ assignedHosts }) => assignedHosts > 0)
    .map(({ name, value }) => `${name}=${value}`);
}
