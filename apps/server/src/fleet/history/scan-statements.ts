// SQL that records scans, and what they change in their hosts' rows.

import { randomUUID } from 'node:crypto';
import type { ScanReport } from '@hierwatch/contracts';
import type { Host, Scan, ScanPart } from '../../generated/prisma/client.ts';
import {
  columnsOf,
  dialectOf,
  identifiers,
  insertRows,
  type Queries,
  selectRows,
  sql,
  updateRows,
} from '../../platform/database/sql.ts';
import type { TimelineColumns } from '../scans/chronology.ts';

/** A scan report without its lists. */
export type Envelope = Omit<
  ScanReport,
  'rules' | 'gaps' | 'skipped' | 'exempted' | 'findings' | 'tmpfiles' | 'controls' | 'policy' | 'trials'
>;

/** The columns of a scan that depend on its findings and coverage alone. */
export type ScanContent = Pick<
  Scan,
  'rulesHash' | 'gapsHash' | 'skippedHash' | 'exemptedHash' | 'policyHash' | 'trialHash'
> & {
  findingCount: number;
};

/** What storing a report needs of its host. */
export interface ReportingHost
  extends TimelineColumns,
    Pick<Host, 'id' | 'machines' | 'conflict' | 'scanRequest' | 'latestScanId' | 'digest'> {
  isRevoked: boolean;
  isRetired: boolean;
  hasSameFacts: boolean;
  tmpfilesHash: string | null;
  latestContent: ScanContent | undefined;
  /** The scan that has this report's id, if it was delivered before. */
  sameReport: Pick<Scan, 'id' | 'outcome'> | undefined;
}

export type NewScan = Envelope &
  ScanContent &
  Pick<Scan, 'hostId' | 'reportId' | 'outcome' | 'scannedAt' | 'receivedAt' | 'opened' | 'resolved'> & {
    clockSkewSeconds: number | null;
  };

const SCAN_COLUMNS = {
  hostId: 'text',
  reportId: 'text',
  sequence: 'integer',
  outcome: 'text',
  scannedAt: 'time',
  receivedAt: 'time',
  startedAt: 'text',
  finishedAt: 'text',
  asOf: 'text',
  agentVersion: 'text',
  profile: 'text',
  root: 'text',
  privileged: 'boolean',
  entriesScanned: 'integer',
  complete: 'boolean',
  findingCount: 'integer',
  opened: 'integer',
  resolved: 'integer',
  rulesHash: 'text',
  gapsHash: 'text',
  skippedHash: 'text',
  exemptedHash: 'text',
  policyHash: 'text',
  trialHash: 'text',
  clockSkewSeconds: 'integer',
} as const;

const HOST_COLUMNS = {
  machines: 'text',
  conflict: 'text',
  scanRequest: 'text',
  digest: 'text',
  latestScanId: 'integer',
  lastScannedAt: 'time',
  lastFinishedAt: 'text',
  lastSequence: 'integer',
} as const;

export function insertScanParts(queries: Queries, parts: ScanPart[]): Promise<void> {
  const distinct = [...new Map(parts.map((part) => [part.hash, part])).values()];
  return insertRows(queries, 'ScanPart', { hash: 'text', content: 'text' }, distinct, sql`ON CONFLICT DO NOTHING`);
}

export async function advanceLastSeen(queries: Queries, rows: { id: string; at: number }[]): Promise<void> {
  await queries.$executeRaw`
    UPDATE "Host" SET "lastSeenAt" = seen."at" FROM ${dialectOf(queries).rows('seen', { id: 'text', at: 'time' }, rows)}
    WHERE "Host"."id" = seen."id" AND "lastSeenAt" < seen."at"`;
}

/** By id. A host may have only one of the reports. */
export async function findReportingHosts(
  queries: Queries,
  reports: { hostId: string; report: { envelope: Envelope } }[],
): Promise<Map<string, ReportingHost>> {
  const db = dialectOf(queries);
  const sent = reports.map(({ hostId, report: { envelope } }) => ({
    hostId,
    reportId: envelope.id,
    facts: JSON.stringify(envelope.host),
  }));
  type Row = Omit<ReportingHost, 'enrolledAt' | 'lastScannedAt' | 'latestContent' | 'sameReport'> &
    ScanContent & {
      enrolledAt: number;
      lastScannedAt: number | null;
      sameId: number | null;
      sameOutcome: Scan['outcome'];
    };
  const rows = await selectRows<Row>(
    queries,
    {
      ...columnsOf('h', 'id', 'machines', 'conflict', 'scanRequest', 'latestScanId', 'digest'),
      ...columnsOf('h', 'lastFinishedAt', 'lastSequence'),
      ...columnsOf('latest', 'findingCount', 'rulesHash', 'gapsHash', 'skippedHash', 'exemptedHash'),
      ...columnsOf('latest', 'policyHash', 'trialHash'),
      enrolledAt: db.milliseconds(sql`h."enrolledAt"`),
      lastScannedAt: db.milliseconds(sql`h."lastScannedAt"`),
      isRevoked: sql`h."keyRevokedAt" IS NOT NULL`,
      isRetired: sql`h."retiredAt" IS NOT NULL`,
      hasSameFacts: sql`h."facts" = sent."facts"`,
      tmpfilesHash: sql`(SELECT "hash" FROM "HostTmpfiles" WHERE "hostId" = h."id")`,
      sameId: sql`same."id"`,
      sameOutcome: sql`same."outcome"`,
    },
    sql`${db.rows('sent', { hostId: 'text', reportId: 'text', facts: 'text' }, sent)}
      ${db.thenJoin} "Host" AS h ON h."id" = sent."hostId"
      LEFT JOIN "Scan" AS latest ON latest."id" = h."latestScanId"
      LEFT JOIN "Scan" AS same ON same."hostId" = h."id" AND same."reportId" = sent."reportId"`,
  );
  const toHost = (row: Row): ReportingHost => {
    const { findingCount, rulesHash, gapsHash, skippedHash, exemptedHash, policyHash, trialHash } = row;
    const content = { findingCount, rulesHash, gapsHash, skippedHash, exemptedHash, policyHash, trialHash };
    return {
      latestContent: rulesHash ? content : undefined,
      sameReport: row.sameId === null ? undefined : { id: row.sameId, outcome: row.sameOutcome },
      ...row,
      enrolledAt: new Date(row.enrolledAt),
      lastScannedAt: row.lastScannedAt === null ? null : new Date(row.lastScannedAt),
      lastSequence: row.lastSequence === null ? null : BigInt(row.lastSequence),
    };
  };
  return new Map(rows.map((row) => [row.id, toHost(row)]));
}

/** Returns the new ids by host. A host may have only one of the scans. */
export async function insertScans(queries: Queries, scans: NewScan[]): Promise<Map<string, number>> {
  const columns = identifiers(Object.keys(SCAN_COLUMNS));
  const rows = await queries.$queryRaw<{ id: bigint; hostId: string }[]>`
    INSERT INTO "Scan" (${columns}) SELECT ${columns} FROM ${dialectOf(queries).rows('r', SCAN_COLUMNS, scans)} ORDER BY r."key"
    RETURNING "id", "hostId"`;
  return new Map(rows.map(({ id, hostId }) => [hostId, Number(id)]));
}

export function updateReportingHosts(queries: Queries, hosts: ReportingHost[], lastSeenAt: Date): Promise<void> {
  const rows = hosts.map((host) => ({ lastSeenAt, ...host }));
  return updateRows(queries, 'Host', { id: 'text', lastSeenAt: 'time', ...HOST_COLUMNS }, rows);
}

export async function deleteScans(queries: Queries, ids: number[]): Promise<void> {
  await queries.scan.deleteMany({ where: { id: { in: ids } } });
}

export const PARTIAL_DIGEST = 'partial ';

type ChangeCounts = Pick<NewScan, 'opened' | 'resolved'>;

/**
 * Notes that a host has only some of a report's findings, and returns the digest that says so. It matches no report, so
 * should the rest never come, the next one is compared with what is there.
 */
export async function markPartlyStored(
  queries: Queries,
  id: string,
  reportId: string,
  { opened, resolved }: ChangeCounts,
): Promise<string> {
  const digest = `${PARTIAL_DIGEST}${randomUUID()} ${reportId} ${opened} ${resolved}`;
  await queries.host.updateMany({ where: { id }, data: { digest } });
  return digest;
}

/** What earlier writes of this report changed, so that its scan counts them even after a crash. */
export function countsSoFar(digest: string | null, reportId: string): ChangeCounts | undefined {
  if (!digest?.startsWith(PARTIAL_DIGEST)) return undefined;
  const [, , ofReport, opened, resolved] = digest.split(' ');
  return ofReport === reportId ? { opened: Number(opened), resolved: Number(resolved) } : undefined;
}
