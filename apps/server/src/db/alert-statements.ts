import { Prisma } from '../generated/prisma/client.ts';
import type { Queries } from './database.ts';

export interface NewsGroup {
  rule: string;
  path: string;
  hosts: number;
  exampleHost: string;
}

const OPEN_HIGH = Prisma.sql`f."severity" = 'high' AND f."resolvedAt" IS NULL`;

function untold(destinationId: string): Prisma.Sql {
  return Prisma.sql`FROM "Finding" f JOIN "Host" h ON h."id" = f."hostId"
    WHERE ${OPEN_HIGH}
      AND NOT EXISTS (SELECT 1 FROM "AlertedFinding" a WHERE a."destinationId" = ${destinationId} AND a."findingId" = f."id")
      AND COALESCE(f."waiverId", '') = '' AND h."retiredAt" IS NULL`;
}

export async function countUntold(
  queries: Queries,
  destinationId: string,
): Promise<{ findings: number; hosts: number }> {
  const [row] = await queries.$queryRaw<{ findings: bigint; hosts: bigint }[]>`
    SELECT COUNT(*) AS "findings", COUNT(DISTINCT f."hostId") AS "hosts" ${untold(destinationId)}`;
  return { findings: Number(row?.findings), hosts: Number(row?.hosts) };
}

/** The widest first. */
export async function groupUntold(
  queries: Queries,
  destinationId: string,
  limit: number,
): Promise<{ total: number; items: NewsGroup[] }> {
  const rows = await queries.$queryRaw<(Omit<NewsGroup, 'hosts'> & { hosts: bigint; total: bigint })[]>`
    SELECT f."rule", f."path", COUNT(DISTINCT f."hostId") AS "hosts", MIN(h."name") AS "exampleHost", COUNT(*) OVER () AS "total"
    ${untold(destinationId)}
    GROUP BY f."rule", f."path" ORDER BY "hosts" DESC, f."rule", f."path" LIMIT ${limit}`;
  return {
    total: Number(rows[0]?.total ?? 0),
    items: rows.map(({ total, ...row }) => ({ ...row, hosts: Number(row.hosts) })),
  };
}

export async function markTold(queries: Queries, destinationId: string): Promise<void> {
  await queries.$executeRaw`
    INSERT INTO "AlertedFinding" ("destinationId", "findingId") SELECT ${destinationId}, f."id" ${untold(destinationId)}`;
}

/** Waived findings too: the end of a waiver does not make an old one new. */
export async function markBacklog(queries: Queries, destinationId: string): Promise<void> {
  await queries.$executeRaw`
    INSERT INTO "AlertedFinding" ("destinationId", "findingId") SELECT ${destinationId}, f."id" FROM "Finding" f WHERE ${OPEN_HIGH}`;
}

/** Keeps the table small, and lets a finding that fell and rises again be news. */
export async function forgetEnded(queries: Queries): Promise<void> {
  await queries.$executeRaw`
    DELETE FROM "AlertedFinding"
    WHERE NOT EXISTS (SELECT 1 FROM "Finding" f WHERE f."id" = "AlertedFinding"."findingId" AND ${OPEN_HIGH})`;
}
