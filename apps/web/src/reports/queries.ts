import {
  DESTINATIONS_ROUTE,
  type DestinationList,
  MAX_PAGE_SIZE,
  type Page,
  SCHEDULES_ROUTE,
  type Schedule,
} from '@hierwatch/contracts';
import { read } from '@/api/server.ts';

export async function readSchedules(): Promise<Schedule[]> {
  return (await read<Page<Schedule>>(SCHEDULES_ROUTE, { limit: MAX_PAGE_SIZE })).items;
}

export function readDestinations(cursor?: string | null): Promise<DestinationList> {
  return read(DESTINATIONS_ROUTE, { limit: MAX_PAGE_SIZE, cursor });
}
