// SQL that reads a period's history for an audit report.
import type { Resolution, Severity } from '@hierwatch/contracts';
import { FINDING_INDEX } from '../../fleet/indexes.ts';
import {
  dialectOf,
  join,
  type Queries,
  type Sql,
  selectTuples,
  selectValues,
  sql,
} from '../../platform/database/sql.ts';

export interface LastScan {
  hostId: string;
  scannedAt: Date;
  agentVersion: string;
  profile: string;
  entriesScanned: bigint;
  rulesHash: string;
  gapsHash: string;
  skippedHash: string;
  clockSkewSeconds: bigint | number | null;
}

/** Times are in milliseconds. */
export type FindingRow = [
  id: number,
  rule: string,
  path: string,
  discriminator: string,
  severity: Severity,
  firstSeenAt: number,
  resolvedAt: number | null,
  resolution: Resolution | null,
  /** Separated by spaces. */
  waiverIds: string | null,
  /** JSON. */
  evidence: string,
];

export interface Chunk {
  position: number;
  content: Uint8Array;
}

/** The hosts that counted at some time in the period, by name. */
export function findPeriodHosts(
  queries: Queries,
  from: Date,
  to: Date,
): Promise<[id: string, name: string, os: string | null][]> {
  const source = sql`"Host" WHERE "enrolledAt" <= ${to} AND ("retiredAt" IS NULL OR "retiredAt" > ${from})`;
  return selectTuples(queries, [sql`"id", "name", "osName"`], source, sql`"sortName", "id"`);
}

export async function findAssignedHosts(
  queries: Queries,
  { name, value }: { name: string; value: string },
  at: Date,
): Promise<Set<string>> {
  const source = sql`"LabelPeriod" WHERE "name" = ${name} AND "value" = ${value}
    AND "validFrom" <= ${at} AND ("validUntil" IS NULL OR "validUntil" > ${at})`;
  return new Set(await selectValues<string>(queries, sql`"hostId"`, source));
}

/** Each host's last applied scan as of `at`. */
export function findLastScans(queries: Queries, hostIds: string[], at: Date): Promise<LastScan[]> {
  const db = dialectOf(queries);
  return queries.$queryRaw<LastScan[]>`
    SELECT s."hostId", s."scannedAt", s."agentVersion", s."profile", s."entriesScanned", s."rulesHash", s."gapsHash",
      s."skippedHash", s."clockSkewSeconds"
    FROM ${db.values('host', 'text', hostIds)}
    ${db.thenJoin} "Scan" AS s ON s."id" = (
      SELECT "id" FROM "Scan" WHERE "hostId" = host."value" AND "scannedAt" <= ${at} AND "outcome" = 'applied'
      ORDER BY "scannedAt" DESC, "id" DESC LIMIT 1
    )`;
}

/** The findings that were not resolved by `from`, host by host, each with its host's place in the list. */
export async function findUnresolvedIds(
  queries: Queries,
  hostIds: string[],
  from: Date,
): Promise<[place: number, id: number][]> {
  const db = dialectOf(queries);
  const places = hostIds.map((id, place) => ({ id, place }));
  const hosts = db.rows('host', { id: 'text', place: 'integer' }, places);
  const byHost = db.indexedBy(FINDING_INDEX.host);
  // Two halves, so that each is a range of the index and long-resolved findings are never read.
  const found = await selectTuples<[number, number]>(
    queries,
    [sql`"place", "id"`],
    sql`(
      SELECT host."place", a."id"
      FROM ${hosts} ${db.thenJoin} "Finding" AS a ${byHost} ON a."hostId" = host."id" AND a."resolvedAt" IS NULL
      UNION ALL
      SELECT host."place", b."id"
      FROM ${hosts} ${db.thenJoin} "Finding" AS b ${byHost} ON b."hostId" = host."id" AND b."resolvedAt" > ${from}
    ) AS f`,
  );
  // They come nearly in order, which this sort profits from and the database's does not.
  return found.sort((one, other) => one[0] - other[0] || one[1] - other[1]);
}

/** The paths on which more than one host has had a finding. */
export async function findSharedPathKeys(queries: Queries): Promise<Set<string>> {
  const shared = sql`(
    SELECT "pathKey" FROM "Finding" ${dialectOf(queries).indexedBy(FINDING_INDEX.path)}
    GROUP BY "pathKey" HAVING MIN("hostId") <> MAX("hostId")) AS shared`;
  return new Set(await selectValues<string>(queries, sql`"pathKey"`, shared));
}

/** Those of the findings that had been open by `at`, with the severity, evidence and waivers that they had then. */
export function readFindingPage(queries: Queries, ids: number[], at: Date): Promise<FindingRow[]> {
  const db = dialectOf(queries);
  const asThen = (column: Sql): Sql => sql`
    CASE WHEN f."revisedAt" <= ${at} THEN f.${column} ELSE coalesce((
      SELECT r.${column} FROM "FindingRevision" AS r
      WHERE r."findingId" = f."id" AND r."validFrom" <= ${at} AND r."validUntil" > ${at}
      ORDER BY r."validUntil" DESC LIMIT 1
    ), f.${column}) END`;
  const cells = [
    sql`f."id", f."rule", f."path", f."discriminator"`,
    asThen(sql`"severity"`),
    db.milliseconds(sql`f."firstSeenAt"`),
    db.milliseconds(sql`f."resolvedAt"`),
    sql`f."resolution"`,
    sql`(SELECT string_agg(p."waiverId", ' ') FROM "WaivedPeriod" AS p
      WHERE p."findingId" = f."id" AND p."validFrom" <= ${at} AND p."validUntil" > ${at})`,
    asThen(sql`"evidence"`),
  ];
  const source = sql`${db.values('wanted', 'integer', ids)} ${db.thenJoin} "Finding" AS f ON f."id" = wanted."value"
    WHERE f."firstSeenAt" <= ${at} AND f."resolution" IS DISTINCT FROM 'disowned'`;
  return selectTuples(queries, cells, source);
}

export async function insertChunks(queries: Queries, reportId: string, chunks: Chunk[]): Promise<void> {
  const rows = chunks.map(({ position, content }) => sql`(${reportId}, ${position}, ${content})`);
  await queries.$executeRaw`INSERT INTO "AuditReportChunk" ("reportId", "position", "content") VALUES ${join(rows)}`;
}
