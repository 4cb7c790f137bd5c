// SQL for the periods in which waivers cover findings, a whole batch at a time.
import type { TrackedFinding } from '@hierwatch/contracts';
import type { WaivedPeriod } from '../generated/prisma/client.ts';
import type { Queries } from './database.ts';

/** Times are in milliseconds, as they are stored. */
export interface NewPeriod {
  findingId: number;
  waiverId: string;
  validFrom: number;
  validUntil: number;
}

export async function replacePeriods(queries: Queries, staleIds: number[], added: NewPeriod[]): Promise<void> {
  if (staleIds.length > 0) {
    await queries.$executeRaw`
      DELETE FROM "WaivedPeriod" WHERE "id" IN (SELECT value FROM json_each(${JSON.stringify(staleIds)}))`;
  }
  if (added.length === 0) return;
  await queries.$executeRaw`
    INSERT INTO "WaivedPeriod" ("findingId", "waiverId", "validFrom", "validUntil")
    SELECT value ->> 'findingId', value ->> 'waiverId', value ->> 'validFrom', value ->> 'validUntil'
    FROM json_each(${JSON.stringify(added)})`;
}

/** Sets the `waiverId` of the hosts' unresolved findings, and writes only those that change. */
export async function markWaivedFindings(queries: Queries, hostIds: string[], at: Date): Promise<void> {
  // Unless it is materialized, SQLite reads the findings of the whole fleet for each host.
  await queries.$executeRaw`
    WITH due AS MATERIALIZED (
      SELECT f."id", f."waiverId" AS "marked", (
        SELECT w."id" FROM "WaivedPeriod" AS p CROSS JOIN "Waiver" AS w ON w."id" = p."waiverId"
        WHERE p."findingId" = f."id" AND p."validFrom" <= ${at} AND p."validUntil" > ${at}
        ORDER BY w."expiresAt" DESC, w."id" DESC LIMIT 1
      ) AS "covering"
      FROM json_each(${JSON.stringify(hostIds)}) AS host
      CROSS JOIN "Finding" AS f ON f."hostId" = host.value AND f."resolvedAt" IS NULL
    )
    UPDATE "Finding" SET "waiverId" = due."covering" FROM due
    WHERE "Finding"."id" = due."id" AND due."marked" IS DISTINCT FROM due."covering"`;
}

/** The hosts on which a waiver covers something up to `until`, or longer. */
export async function findCoveredHosts(queries: Queries, waiverId: string, until: Date): Promise<string[]> {
  const rows = await queries.$queryRaw<{ hostId: string }[]>`
    SELECT DISTINCT f."hostId" FROM "WaivedPeriod" AS p CROSS JOIN "Finding" AS f ON f."id" = p."findingId"
    WHERE p."waiverId" = ${waiverId} AND p."validUntil" >= ${until}`;
  return rows.map((row) => row.hostId);
}

/** By finding, the waiver that expires last among those that cover it at `at`. */
export async function findCoveringWaivers(
  queries: Queries,
  findingIds: number[],
  at: Date,
): Promise<Map<number, TrackedFinding['waiver']>> {
  if (findingIds.length === 0) return new Map();
  const rows = await queries.$queryRaw<
    { findingId: bigint; id: string; reason: string; author: string; expiresAt: Date }[]
  >`
    SELECT p."findingId", w."id", w."reason", w."author", w."expiresAt"
    FROM json_each(${JSON.stringify(findingIds)}) AS finding
    CROSS JOIN "WaivedPeriod" AS p ON p."findingId" = finding.value
    CROSS JOIN "Waiver" AS w ON w."id" = p."waiverId"
    WHERE p."validFrom" <= ${at} AND p."validUntil" > ${at}
    ORDER BY w."expiresAt", w."id"`;
  return new Map(
    rows.map(({ findingId, expiresAt, ...waiver }) => [
      Number(findingId),
      { ...waiver, expiresAt: expiresAt.toISOString() },
    ]),
  );
}

export async function countMatches(
  queries: Queries,
  waiverIds: string[],
  at: Date,
): Promise<Map<string, { matched: number; everMatched: number }>> {
  const rows = await queries.$queryRaw<{ waiverId: string; matched: bigint; ever: bigint }[]>`
    SELECT "waiverId", count(*) FILTER (WHERE "validUntil" > ${at}) AS "matched", count(DISTINCT "findingId") AS "ever"
    FROM "WaivedPeriod" WHERE "waiverId" IN (SELECT value FROM json_each(${JSON.stringify(waiverIds)}))
    GROUP BY "waiverId"`;
  return new Map(rows.map((row) => [row.waiverId, { matched: Number(row.matched), everMatched: Number(row.ever) }]));
}

/** The hosts' periods that reach `from`: those of one waiver, or of all. */
export async function findPeriods(
  queries: Queries,
  hostIds: string[],
  from: Date,
  waiverId: string | undefined,
): Promise<(NewPeriod & { id: number })[]> {
  const rows = await queries.$queryRaw<WaivedPeriod[]>`
    SELECT p.* FROM json_each(${JSON.stringify(hostIds)}) AS host
    CROSS JOIN "Finding" AS f ON f."hostId" = host.value AND (f."resolvedAt" IS NULL OR f."resolvedAt" >= ${from})
    CROSS JOIN "WaivedPeriod" AS p ON p."findingId" = f."id"
    WHERE p."validUntil" >= ${from} AND p."waiverId" = coalesce(${waiverId ?? null}, p."waiverId")`;
  return rows.map((row) => ({
    id: Number(row.id),
    findingId: Number(row.findingId),
    waiverId: row.waiverId,
    validFrom: row.validFrom.getTime(),
    validUntil: row.validUntil.getTime(),
  }));
}
