import {
  type HierarchyLevel,
  HOSTS_ROUTE,
  type HostTmpfiles,
  type Page,
  SCANS_ROUTE,
  type ScanDetail,
  type ScanDifference,
  type ScanSummary,
} from '@hierwatch/contracts';
import type { Query } from '@/lib/href.ts';
import { type Pruned, read, readPast } from './server.ts';

export function readHierarchyTop(hostId: string): Promise<HierarchyLevel> {
  return read(`${HOSTS_ROUTE}/${hostId}/hierarchy`);
}

export function readTmpfiles(hostId: string): Promise<HostTmpfiles> {
  return read(`${HOSTS_ROUTE}/${hostId}/tmpfiles`);
}

export function readScans(host: string, cursor: string | null): Promise<Page<ScanSummary>> {
  return read(SCANS_ROUTE, { host, cursor, limit: 30 });
}

export function readScan(id: string): Promise<ScanDetail> {
  return read(`${SCANS_ROUTE}/${id}`);
}

export function readDifference(to: string, query: Query): Promise<ScanDifference | Pruned> {
  return readPast<ScanDifference>(`${SCANS_ROUTE}/${encodeURIComponent(to)}/difference`, { ...query, limit: 20 });
}
