import {
  FLEET_ROUTE,
  type FleetSummary,
  HOSTS_ROUTE,
  type HostDetail,
  type HostList,
  LABELS_ROUTE,
  type LabelUse,
  MAX_PAGE_SIZE,
  OPERATING_SYSTEMS_ROUTE,
  type OperatingSystem,
  type Page,
} from '@hierwatch/contracts';
import type { Query } from '@/lib/href.ts';
import { read } from './server.ts';

const PAGE_SIZE = 50;

export function readFleet(): Promise<FleetSummary> {
  return read(FLEET_ROUTE);
}

export function readHost(id: string): Promise<HostDetail> {
  return read(`${HOSTS_ROUTE}/${encodeURIComponent(id)}`);
}

export function readHosts(query: Query): Promise<HostList> {
  return read(HOSTS_ROUTE, { limit: PAGE_SIZE, ...query });
}

/** As many as a menu can hold. */
export async function readLabels(): Promise<LabelUse[]> {
  return (await read<Page<LabelUse>>(LABELS_ROUTE, { limit: MAX_PAGE_SIZE })).items;
}

export async function readOperatingSystems(): Promise<OperatingSystem[]> {
  return (await read<Page<OperatingSystem>>(OPERATING_SYSTEMS_ROUTE, { limit: MAX_PAGE_SIZE })).items;
}
