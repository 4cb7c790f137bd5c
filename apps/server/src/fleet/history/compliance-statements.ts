// SQL that works out how hosts stood at a moment, a whole batch at a time.

import type { Severity } from '@hierwatch/contracts';
import type { Host, Standing } from '../../generated/prisma/client.ts';
import {
  columnsOf,
  deleteRows,
  dialectOf,
  insertRows,
  type Queries,
  type Sql,
  selectRows,
  sql,
  updateRows,
} from '../../platform/database/sql.ts';
import { FINDING_INDEX } from '../indexes.ts';

export type ComplianceColumns = Pick<
  Host,
  'scannedState' | 'score' | 'openHigh' | 'openMedium' | 'openLow' | 'waivedCount' | 'policyHash'
>;

export interface Tally {
  hostId: string;
  rule: string;
  severity: Severity;
  total: number;
  waived: number;
}

export interface HostMoment {
  hostId: string;
  at: Date;
}

export interface ScanInForce {
  hostId: string;
  rulesHash: string;
  gapsHash: string;
  policyHash: string | null;
}

/** As the table m. */
export function momentRows(queries: Queries, moments: HostMoment[]): Sql {
  return dialectOf(queries).rows('m', { hostId: 'text', at: 'time' }, moments);
}

/** The findings that are unresolved, or were resolved after their host's moment. */
function liveFindings(queries: Queries, moments: HostMoment[]): Sql {
  const db = dialectOf(queries);
  // Two halves, so that each is a range of the index and long-resolved findings are never read.
  const half = (condition: Sql): Sql => sql`
    SELECT f."id", f."hostId", f."rule", f."severity", f."revisedAt", f."firstSeenAt", f."resolvedAt", m."at"
    FROM ${momentRows(queries, moments)} ${db.thenJoin} "Finding" AS f ${db.indexedBy(FINDING_INDEX.host)}
      ON f."hostId" = m."hostId" AND ${condition}`;
  return sql`${half(sql`f."resolvedAt" IS NULL`)} UNION ALL ${half(sql`f."resolvedAt" > m."at"`)}`;
}

/** The findings that were unresolved at their host's moment, with the severity that they had then. */
export function tallyFindings(queries: Queries, moments: HostMoment[]): Promise<Tally[]> {
  const source = sql`(
    SELECT f."hostId", f."rule",
      CASE WHEN f."revisedAt" <= f."at" THEN f."severity" ELSE coalesce((
        SELECT r."severity" FROM "FindingRevision" AS r
        WHERE r."findingId" = f."id" AND r."validFrom" <= f."at" AND r."validUntil" > f."at"
      ), f."severity") END AS "severity",
      count(*) AS "total",
      count(*) FILTER (WHERE EXISTS (
        SELECT 1 FROM "WaivedPeriod" AS p
        WHERE p."findingId" = f."id" AND p."validFrom" <= f."at" AND p."validUntil" > f."at"
      )) AS "waived"
    FROM (${liveFindings(queries, moments)}) AS f
    WHERE f."firstSeenAt" <= f."at"
    GROUP BY 1, 2, 3) AS tally`;
  return selectRows(queries, columnsOf('tally', 'hostId', 'rule', 'severity', 'total', 'waived'), source);
}

/** Each host's latest scan as of its moment. A host that had none, or had been retired, is left out. */
export function findScansInForce(queries: Queries, moments: HostMoment[]): Promise<ScanInForce[]> {
  const db = dialectOf(queries);
  const source = sql`${momentRows(queries, moments)}
    ${db.thenJoin} "Host" AS h ON h."id" = m."hostId"
    ${db.thenJoin} "Scan" AS s ON s."id" = (
      SELECT "id" FROM "Scan" WHERE "hostId" = h."id" AND "scannedAt" <= m."at" AND "outcome" = 'applied'
      ORDER BY "scannedAt" DESC, "id" DESC LIMIT 1
    )
    WHERE h."retiredAt" IS NULL OR h."retiredAt" > m."at"`;
  return selectRows(queries, columnsOf('s', 'hostId', 'rulesHash', 'gapsHash', 'policyHash'), source);
}

/**
 * The times after each host's moment at which its compliance may have changed, earliest first. An expiry counts once
 * its waiver is marked as expired.
 */
export async function findLaterChanges(queries: Queries, moments: HostMoment[]): Promise<HostMoment[]> {
  const db = dialectOf(queries);
  const hosts = momentRows(queries, moments);
  const coverage = sql`"rulesHash" || "gapsHash" || coalesce("policyHash", '')`;
  const source = sql`(
    WITH live AS MATERIALIZED (
      SELECT * FROM (${liveFindings(queries, moments)}) AS f
      WHERE "firstSeenAt" > "at" OR "revisedAt" > "at" OR "resolvedAt" > "at"
        OR EXISTS (SELECT 1 FROM "WaivedPeriod" WHERE "findingId" = f."id")
    ), periods AS (
      SELECT live."hostId", live."at", p."waiverId", p."validFrom", p."validUntil"
      FROM live ${db.thenJoin} "WaivedPeriod" AS p ON p."findingId" = live."id"
    ), scans AS (
      SELECT m."hostId", "scannedAt", ${coverage} AS "coverage",
        lag(${coverage}) OVER (PARTITION BY m."hostId" ORDER BY "scannedAt", "id") AS "before"
      FROM ${hosts} ${db.thenJoin} "Scan" AS s ON s."hostId" = m."hostId" AND "scannedAt" > m."at" AND "outcome" = 'applied'
    )
    SELECT "hostId", "firstSeenAt" AS "time" FROM live WHERE "firstSeenAt" > "at"
    UNION SELECT "hostId", "revisedAt" FROM live WHERE "revisedAt" > "at"
    UNION SELECT "hostId", "resolvedAt" FROM live WHERE "resolvedAt" > "at"
    UNION SELECT "hostId", r."validFrom" FROM live ${db.thenJoin} "FindingRevision" AS r ON r."findingId" = live."id"
      WHERE "revisedAt" > "at" AND r."validFrom" > "at"
    UNION SELECT "hostId", "validFrom" FROM periods WHERE "validFrom" > "at"
    UNION SELECT periods."hostId", "validUntil" FROM periods ${db.thenJoin} "Waiver" AS w ON w."id" = "waiverId"
      WHERE "validUntil" > "at" AND (w."settled" OR "validUntil" < w."expiresAt")
    UNION SELECT "hostId", "scannedAt" FROM scans WHERE "coverage" IS DISTINCT FROM "before"
    UNION SELECT h."id", "retiredAt" FROM ${hosts} ${db.thenJoin} "Host" AS h ON h."id" = m."hostId" WHERE "retiredAt" > m."at"
  ) AS later`;
  const cells = { ...columnsOf('later', 'hostId'), time: db.milliseconds(sql`later."time"`) };
  const rows = await selectRows<{ hostId: string; time: number }>(queries, cells, source, sql`later."time"`);
  return rows.map(({ hostId, time }) => ({ hostId, at: new Date(time) }));
}

/** A stored compliance state. Times are in milliseconds. */
export type ComplianceStateRow = Omit<Standing, 'validFrom' | 'validUntil'> & {
  validFrom: number;
  validUntil: number | null;
};

/** Those that reach their host's moment. */
export function findComplianceStates(queries: Queries, moments: HostMoment[]): Promise<ComplianceStateRow[]> {
  const db = dialectOf(queries);
  const cells = {
    ...columnsOf('s', 'id', 'hostId', 'state', 'score', 'openHigh', 'openMedium', 'openLow', 'waivedCount'),
    ...columnsOf('s', 'policyHash', 'verdicts'),
    validFrom: db.milliseconds(sql`s."validFrom"`),
    validUntil: db.milliseconds(sql`s."validUntil"`),
  };
  const source = sql`${momentRows(queries, moments)} ${db.thenJoin} "Standing" AS s ON s."hostId" = m."hostId"
    WHERE coalesce(s."validUntil", m."at") >= m."at"`;
  return selectRows(queries, cells, source);
}

const FIGURES = {
  score: 'integer',
  openHigh: 'integer',
  openMedium: 'integer',
  openLow: 'integer',
  waivedCount: 'integer',
  policyHash: 'text',
} as const;

export function insertComplianceStates(queries: Queries, rows: Omit<Standing, 'id' | 'validUntil'>[]): Promise<void> {
  return insertRows(
    queries,
    'Standing',
    { hostId: 'text', validFrom: 'time', state: 'text', verdicts: 'text', ...FIGURES },
    rows,
  );
}

export function endComplianceStates(queries: Queries, rows: Pick<Standing, 'id' | 'validUntil'>[]): Promise<void> {
  return updateRows(queries, 'Standing', { id: 'integer', validUntil: 'time' }, rows);
}

export function deleteComplianceStates(queries: Queries, rows: { id: number }[]): Promise<void> {
  return deleteRows(queries, 'Standing', { id: 'integer' }, rows);
}

export function updateComplianceColumns(queries: Queries, rows: (ComplianceColumns & { id: string })[]): Promise<void> {
  return updateRows(queries, 'Host', { id: 'text', scannedState: 'text', ...FIGURES }, rows);
}
