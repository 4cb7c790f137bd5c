import {
  AGENT_VERSIONS_ROUTE,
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
  timeOfMoment,
  UNKNOWN_HOSTS_ROUTE,
  type UnknownHost,
} from '@hierwatch/contracts';
import { formatAbsolute } from '@/lib/format.ts';
import type { Query } from '@/lib/href.ts';
import { type Pruned, read, readPast } from './server.ts';

const PAGE_SIZE = 50;

export function readFleet(): Promise<FleetSummary> {
  return read(FLEET_ROUTE);
}

export function readFleetAt(query: Record<'label' | 'at', string | null>): Promise<FleetSummary | Pruned> {
  return readPast(FLEET_ROUTE, query);
}

export function readHost(id: string): Promise<HostDetail> {
  return read(`${HOSTS_ROUTE}/${encodeURIComponent(id)}`);
}

export async function readHostAt(host: HostDetail, at: string): Promise<HostDetail | Pruned> {
  const enrolledAt = Date.parse(host.enrolledAt);
  if (timeOfMoment(at) < enrolledAt)
    return { pruned: `This host was not enrolled until ${formatAbsolute(enrolledAt)}.` };
  return readPast(`${HOSTS_ROUTE}/${encodeURIComponent(host.id)}`, { at });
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

/** As NAME=VALUE: those that a person has given to some host. */
export async function readAssignedLabels(): Promise<string[]> {
  return (await readLabels())
    .filter(({ assignedHosts }) => assignedHosts > 0)
    .map(({ name, value }) => `${name}=${value}`);
}

export async function readAgentVersions(): Promise<{ version: string; hosts: number }[]> {
  return (await read<Page<{ version: string; hosts: number }>>(AGENT_VERSIONS_ROUTE)).items;
}

export async function readUnknownHosts(): Promise<UnknownHost[]> {
  return (await read<Page<UnknownHost>>(UNKNOWN_HOSTS_ROUTE)).items;
}
