// SQL that works out how hosts stood at a moment, a whole batch at a time.
import type { Severity } from '@hierwatch/contracts';
import { type Host, Prisma } from '../generated/prisma/client.ts';
import type { Queries } from './database.ts';
import { dialectOf } from './dialect.ts';
import { columnsOf, selectRows } from './select.ts';

export type StandingColumns = Pick<
  Host,
  'scannedState' | 'score' | 'openHigh' | 'openMedium' | 'openLow' | 'waivedCount'
>;

export interface Tally {
  hostId: string;
  rule: string;
  severity: Severity;
  total: number;
  waived: number;
}

export interface ScanInForce {
  hostId: string;
  rulesHash: string;
  gapsHash: string;
}

/** The findings that were unresolved at `at`, with the severity that they had then. */
export function tallyFindings(queries: Queries, hostIds: string[], at: Date): Promise<Tally[]> {
  const db = dialectOf(queries);
  const hosts = db.values('host', 'text', hostIds);
  // Two halves, so that each is a range of the index and long-resolved findings are never read.
  const source = Prisma.sql`(
    SELECT f."hostId", f."rule",
      CASE WHEN f."revisedAt" <= ${at} THEN f."severity" ELSE coalesce((
        SELECT r."severity" FROM "FindingRevision" AS r
        WHERE r."findingId" = f."id" AND r."validFrom" <= ${at} AND r."validUntil" > ${at}
      ), f."severity") END AS "severity",
      count(*) AS "total",
      count(*) FILTER (WHERE EXISTS (
        SELECT 1 FROM "WaivedPeriod" AS p
        WHERE p."findingId" = f."id" AND p."validFrom" <= ${at} AND p."validUntil" > ${at}
      )) AS "waived"
    FROM (
      SELECT a."id", "hostId", "rule", "severity", "revisedAt", "firstSeenAt"
      FROM ${hosts} ${db.thenJoin} "Finding" AS a ON "hostId" = host.value AND "resolvedAt" IS NULL
      UNION ALL
      SELECT b."id", "hostId", "rule", "severity", "revisedAt", "firstSeenAt"
      FROM ${hosts} ${db.thenJoin} "Finding" AS b ON "hostId" = host.value AND "resolvedAt" > ${at}
    ) AS f
    WHERE f."firstSeenAt" <= ${at}
    GROUP BY 1, 2, 3) AS tally`;
  return selectRows(queries, columnsOf('tally', 'hostId', 'rule', 'severity', 'total', 'waived'), source);
}

/** Each host's latest scan as of `at`. A host that had none, or had been retired, is left out. */
export function findScansInForce(queries: Queries, hostIds: string[], at: Date): Promise<ScanInForce[]> {
  const db = dialectOf(queries);
  return queries.$queryRaw<ScanInForce[]>`
    SELECT s."hostId", s."rulesHash", s."gapsHash"
    FROM ${db.values('host', 'text', hostIds)}
    ${db.thenJoin} "Host" AS h ON h."id" = host.value
    ${db.thenJoin} "Scan" AS s ON s."id" = (
      SELECT "id" FROM "Scan" WHERE "hostId" = h."id" AND "scannedAt" <= ${at} AND "outcome" = 'applied'
      ORDER BY "scannedAt" DESC, "id" DESC LIMIT 1
    )
    WHERE h."retiredAt" IS NULL OR h."retiredAt" > ${at}`;
}

/** The moments after `from` at which a host's standing may have changed. An expiry counts once it is settled. */
export async function findTurningPoints(queries: Queries, hostId: string, from: Date): Promise<Date[]> {
  const db = dialectOf(queries);
  const rows = await queries.$queryRaw<{ moment: bigint }[]>`
    WITH live AS (
      SELECT "id", "firstSeenAt", "revisedAt", "resolvedAt" FROM "Finding"
      WHERE "hostId" = ${hostId} AND ("resolvedAt" IS NULL OR "resolvedAt" > ${from})
    ), periods AS (
      SELECT p.* FROM live ${db.thenJoin} "WaivedPeriod" AS p ON p."findingId" = live."id"
    ), scans AS (
      SELECT "scannedAt", "rulesHash" || "gapsHash" AS "coverage",
        lag("rulesHash" || "gapsHash") OVER (ORDER BY "scannedAt", "id") AS "before"
      FROM "Scan" WHERE "hostId" = ${hostId} AND "scannedAt" > ${from} AND "outcome" = 'applied'
    ), moments("at") AS (
      SELECT "firstSeenAt" FROM live
      UNION SELECT "revisedAt" FROM live
      UNION SELECT "resolvedAt" FROM live
      UNION SELECT r."validFrom" FROM live ${db.thenJoin} "FindingRevision" AS r ON r."findingId" = live."id"
      UNION SELECT "validFrom" FROM periods
      UNION SELECT "validUntil" FROM periods JOIN "Waiver" AS w ON w."id" = "waiverId"
        WHERE w."settled" OR "validUntil" < w."expiresAt"
      UNION SELECT "scannedAt" FROM scans WHERE "coverage" IS DISTINCT FROM "before"
      UNION SELECT "retiredAt" FROM "Host" WHERE "id" = ${hostId}
    )
    SELECT ${db.milliseconds(Prisma.sql`"at"`)} AS "moment" FROM moments WHERE "at" > ${from} ORDER BY "at"`;
  return rows.map((row) => new Date(Number(row.moment)));
}

const STANDING_ROW = {
  id: 'text',
  scannedState: 'text',
  score: 'integer',
  openHigh: 'integer',
  openMedium: 'integer',
  openLow: 'integer',
  waivedCount: 'integer',
} as const;

export async function updateStandingColumns(
  queries: Queries,
  rows: (StandingColumns & { id: string })[],
): Promise<void> {
  await queries.$executeRaw`
    UPDATE "Host"
    SET "scannedState" = r."scannedState", "score" = r."score", "openHigh" = r."openHigh",
      "openMedium" = r."openMedium", "openLow" = r."openLow", "waivedCount" = r."waivedCount"
    FROM ${dialectOf(queries).rows('r', STANDING_ROW, rows)} WHERE "Host"."id" = r."id"`;
}
