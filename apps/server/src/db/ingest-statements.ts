// SQL for what agents send all day.
import { type Host, Prisma, type ScanPart } from '../generated/prisma/client.ts';
import type { TimelineColumns } from '../scans/chronology.ts';
import type { Envelope } from '../scans/incoming-report.ts';
import type { Queries } from './database.ts';
import { dialectOf } from './dialect.ts';
import { columnsOf, selectRows } from './select.ts';

const CALLER_COLUMNS = [
  'id',
  'keyHash',
  'digest',
  'machines',
  'conflict',
  'agent',
  'scanRequest',
  'latestScanId',
] as const;

/** What a check-in or a report needs of its host before it takes the write lock. */
export type CallingHost = Pick<Host, (typeof CALLER_COLUMNS)[number] | 'lastSeenAt'>;
export type RepeatingHost = TimelineColumns & Pick<Host, 'id' | 'machines'> & { tmpfilesHash: string | null };
export type RepeatedScan = Envelope & { hostId: string; scannedAt: Date; machines: string };

const SCAN_COLUMNS = {
  hostId: 'text',
  sequence: 'integer',
  scannedAt: 'time',
  startedAt: 'text',
  finishedAt: 'text',
  asOf: 'text',
  agentVersion: 'text',
  profile: 'text',
  root: 'text',
  privileged: 'boolean',
  entriesScanned: 'integer',
  complete: 'boolean',
} as const;
const REPEATED_COLUMNS = ['findingCount', 'rulesHash', 'gapsHash', 'skippedHash', 'exemptedHash'];

function listed(names: string[], table = ''): Prisma.Sql {
  return Prisma.raw(names.map((name) => `${table}"${name}"`).join(', '));
}

export async function findCallingHosts(queries: Queries, keyHashes: string[]): Promise<CallingHost[]> {
  const db = dialectOf(queries);
  const hosts = await selectRows<Omit<CallingHost, 'lastSeenAt'> & { seen: number }>(
    queries,
    { ...columnsOf('h', ...CALLER_COLUMNS), seen: db.milliseconds(Prisma.sql`h."lastSeenAt"`) },
    Prisma.sql`"Host" AS h WHERE ${db.among(Prisma.sql`h."keyHash"`, 'text', keyHashes)}`,
  );
  return hosts.map((host) => Object.assign(host, { lastSeenAt: new Date(host.seen) }));
}

export async function insertScanParts(queries: Queries, parts: ScanPart[]): Promise<void> {
  const values = Prisma.join(parts.map(({ hash, content }) => Prisma.sql`(${hash}, ${content})`));
  await queries.$executeRaw`INSERT INTO "ScanPart" ("hash", "content") VALUES ${values} ON CONFLICT DO NOTHING`;
}

export async function advanceLastSeen(queries: Queries, rows: { id: string; at: number }[]): Promise<void> {
  await queries.$executeRaw`
    UPDATE "Host" SET "lastSeenAt" = seen."at" FROM ${dialectOf(queries).rows('seen', { id: 'text', at: 'time' }, rows)}
    WHERE "Host"."id" = seen."id" AND "lastSeenAt" < seen."at"`;
}

/** By id, the hosts that hold their key, already have this digest and these facts, and have not sent this report. */
export async function findRepeatingHosts(
  queries: Queries,
  reports: Record<'hostId' | 'reportId' | 'digest' | 'facts', string>[],
): Promise<Map<string, RepeatingHost>> {
  const db = dialectOf(queries);
  const hosts = await queries.$queryRaw<RepeatingHost[]>`
    SELECT h."id", h."machines", h."enrolledAt", h."lastScannedAt", h."lastFinishedAt", h."lastSequence",
      (SELECT "hash" FROM "HostTmpfiles" WHERE "hostId" = h."id") AS "tmpfilesHash"
    FROM ${db.rows('sent', { hostId: 'text', reportId: 'text', digest: 'text', facts: 'text' }, reports)}
    ${db.thenJoin} "Host" AS h ON h."id" = sent."hostId"
    WHERE h."keyRevokedAt" IS NULL AND h."digest" = sent."digest" AND h."facts" = sent."facts"
      AND EXISTS (SELECT 1 FROM "Scan" WHERE "id" = h."latestScanId")
      AND NOT EXISTS (SELECT 1 FROM "Scan" WHERE "hostId" = h."id" AND "reportId" = sent."reportId")`;
  return new Map(hosts.map((host) => [host.id, host]));
}

/** Each becomes its host's latest scan, with the coverage of the one before. A host may have only one among them. */
export async function insertRepeatedScans(queries: Queries, scans: RepeatedScan[], receivedAt: Date): Promise<void> {
  if (scans.length === 0) return;
  const db = dialectOf(queries);
  const sent = db.rows('sent', { ...SCAN_COLUMNS, id: 'text', machines: 'text' }, scans);
  const own = Object.keys(SCAN_COLUMNS);
  await queries.$executeRaw`
    INSERT INTO "Scan"
      (${listed(own)}, ${listed(REPEATED_COLUMNS)}, "reportId", "receivedAt", "outcome", "opened", "resolved")
    SELECT ${listed(own, 'sent.')}, ${listed(REPEATED_COLUMNS, 'latest.')},
      sent."id", ${db.typed('time', receivedAt)}, 'applied', 0, 0
    FROM ${sent}
    ${db.thenJoin} "Host" AS h ON h."id" = sent."hostId"
    ${db.thenJoin} "Scan" AS latest ON latest."id" = h."latestScanId"
    ORDER BY sent."key"`;
  await queries.$executeRaw`
    UPDATE "Host"
    SET "latestScanId" = (SELECT s."id" FROM "Scan" AS s WHERE s."hostId" = sent."hostId" AND s."reportId" = sent."id"),
      "lastSeenAt" = ${receivedAt}, "lastScannedAt" = sent."scannedAt", "lastFinishedAt" = sent."finishedAt",
      "lastSequence" = sent."sequence", "machines" = sent."machines"
    FROM ${sent} WHERE "Host"."id" = sent."hostId"`;
}
