// SQL that finds what has fallen behind the horizon. Each statement reads a range of an index.

import { FINDING_INDEX } from '../../fleet/indexes.ts';
import { dialectOf, type Queries, type Sql, selectValues, sql } from '../../platform/database/sql.ts';

const readIds = (queries: Queries, select: Sql): Promise<number[]> =>
  selectValues(queries, sql`"id"`, sql`(${select}) AS found`);

/** Leaves out each host's scan that was in force at the horizon, and those that arrived after it. */
export function findOldScans(
  queries: Queries,
  hostIds: string[],
  horizon: Date,
  keptIds: number[],
  limit: number,
): Promise<number[]> {
  const db = dialectOf(queries);
  return readIds(
    queries,
    sql`SELECT s."id" FROM ${db.values('host', 'text', hostIds)}
      ${db.thenJoin} "Scan" AS s ON s."hostId" = host."value"
        AND s."outcome" IN ('applied', 'superseded', 'disowned') AND s."scannedAt" < ${horizon}
      WHERE s."receivedAt" < ${horizon} AND NOT ${db.among(sql`s."id"`, 'integer', keptIds)}
        AND s."id" IS DISTINCT FROM (
          SELECT "id" FROM "Scan" WHERE "hostId" = host."value" AND "outcome" = 'applied' AND "scannedAt" < ${horizon}
          ORDER BY "scannedAt" DESC, "id" DESC LIMIT 1
        )
      LIMIT ${limit}`,
  );
}

export function findOldFindings(queries: Queries, hostIds: string[], horizon: Date, limit: number): Promise<number[]> {
  const db = dialectOf(queries);
  return readIds(
    queries,
    sql`SELECT f."id" FROM ${db.values('host', 'text', hostIds)}
      ${db.thenJoin} "Finding" AS f ${db.indexedBy(FINDING_INDEX.host)}
        ON f."hostId" = host."value" AND f."resolvedAt" < ${horizon}
      LIMIT ${limit}`,
  );
}

export async function findPartHashes(queries: Queries, after: string, limit: number): Promise<string[]> {
  const page = sql`(SELECT "hash" FROM "ScanPart" WHERE "hash" > ${after} ORDER BY "hash" LIMIT ${limit}) AS found`;
  return (await selectValues<string>(queries, sql`"hash"`, page)).sort();
}

/** The parts that the next `limit` scans after `afterId` name, and the id of the last of those scans. */
export async function findNamedParts(
  queries: Queries,
  afterId: number,
  limit: number,
): Promise<{ hashes: string[]; lastId: number | null }> {
  const db = dialectOf(queries);
  const [row] = await queries.$queryRaw<{ list: string; lastId: bigint | null }[]>`
    WITH scans AS MATERIALIZED (
      SELECT "id", "rulesHash", "gapsHash", "skippedHash", "exemptedHash", "policyHash", "trialHash" FROM "Scan"
      WHERE "id" > ${db.typed('integer', afterId)} ORDER BY "id" LIMIT ${limit}
    )
    SELECT ${db.jsonRows([sql`"hash"`])} AS "list", (SELECT max("id") FROM scans) AS "lastId" FROM (
      SELECT "rulesHash" AS "hash" FROM scans UNION SELECT "gapsHash" FROM scans
      UNION SELECT "skippedHash" FROM scans UNION SELECT "exemptedHash" FROM scans
      UNION SELECT "policyHash" FROM scans UNION SELECT "trialHash" FROM scans
    ) AS named`;
  const hashes = (JSON.parse(row?.list ?? '[]') as [string][]).map(([hash]) => hash);
  return { hashes, lastId: row?.lastId ? Number(row.lastId) : null };
}
