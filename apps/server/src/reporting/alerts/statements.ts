import type { HostSet } from '../../access/host-set.ts';
import { isInSet } from '../../access/host-set.ts';
import { dialectOf, insertRows, type Queries, selectValues, sql } from '../../platform/database/sql.ts';

export interface NewsGroup {
  rule: string;
  path: string;
  hosts: number;
  exampleHost: string;
}

export interface Unnotified {
  findings: number;
  hosts: number;
  /** JSON, which `idsOf` reads. Most looks need only the counts. */
  list: string;
}

export const NOTHING_UNNOTIFIED: Unnotified = { findings: 0, hosts: 0, list: '[]' };

const ALERTED = { destinationId: 'text', findingId: 'integer' } as const;
const OPEN_HIGH = sql`f."severity" = 'high' AND f."resolvedAt" IS NULL`;
const ENDED = sql`NOT EXISTS (SELECT 1 FROM "Finding" f WHERE f."id" = "AlertedFinding"."findingId" AND ${OPEN_HIGH})`;

export function idsOf({ list }: Pick<Unnotified, 'list'>): number[] {
  return (JSON.parse(list) as [number][]).map(([id]) => id);
}

export async function findUnnotified(
  queries: Queries,
  destinationId: string,
  hosts: HostSet | undefined,
): Promise<Unnotified> {
  const db = dialectOf(queries);
  const [row] = await queries.$queryRaw<{ findings: bigint; hosts: bigint; list: string }[]>`
    SELECT COUNT(*) AS "findings", COUNT(DISTINCT f."hostId") AS "hosts", ${db.jsonRows([sql`f."id"`])} AS "list"
    FROM "Finding" f ${db.thenJoin} "Host" h ON h."id" = f."hostId"
    WHERE ${OPEN_HIGH}
      AND NOT EXISTS (SELECT 1 FROM "AlertedFinding" a WHERE a."destinationId" = ${destinationId} AND a."findingId" = f."id")
      AND COALESCE(f."waiverId", '') = '' AND h."retiredAt" IS NULL AND ${isInSet(sql`f."hostId"`, hosts)}`;
  return row ? { findings: Number(row.findings), hosts: Number(row.hosts), list: row.list } : NOTHING_UNNOTIFIED;
}

/** The widest first. */
export async function groupFindings(
  queries: Queries,
  ids: number[],
  limit: number,
): Promise<{ total: number; items: NewsGroup[] }> {
  const db = dialectOf(queries);
  const rows = await queries.$queryRaw<(Omit<NewsGroup, 'hosts'> & { hosts: bigint; total: bigint })[]>`
    SELECT f."rule", f."path", COUNT(DISTINCT f."hostId") AS "hosts", MIN(h."name") AS "exampleHost", COUNT(*) OVER () AS "total"
    FROM ${db.values('news', 'integer', ids)}
    ${db.thenJoin} "Finding" f ON f."id" = news."value" ${db.thenJoin} "Host" h ON h."id" = f."hostId"
    GROUP BY f."rule", f."path" ORDER BY "hosts" DESC, f."rule", f."path" LIMIT ${limit}`;
  return {
    total: Number(rows[0]?.total ?? 0),
    items: rows.map(({ total, ...row }) => ({ ...row, hosts: Number(row.hosts) })),
  };
}

export function markNotified(queries: Queries, destinationId: string, ids: number[]): Promise<void> {
  const rows = ids.map((findingId) => ({ destinationId, findingId }));
  return insertRows(queries, 'AlertedFinding', ALERTED, rows, sql`ON CONFLICT DO NOTHING`);
}

/** Waived findings too: the end of a waiver does not make an old one new. */
export async function markBacklog(queries: Queries, destinationId: string): Promise<void> {
  await queries.$executeRaw`
    INSERT INTO "AlertedFinding" ("destinationId", "findingId")
    SELECT ${dialectOf(queries).typed('text', destinationId)}, f."id" FROM "Finding" f WHERE ${OPEN_HIGH}`;
}

/** Findings that a destination was told of, and that are no longer open and high. */
export function findEnded(queries: Queries, destinationId: string): Promise<number[]> {
  return selectValues(
    queries,
    sql`"findingId"`,
    sql`"AlertedFinding" WHERE "destinationId" = ${destinationId} AND ${ENDED}`,
  );
}

/** Keeps the table small, and lets a finding that fell and rises again be news. */
export async function forgetEnded(queries: Queries, destinationId: string, ids: number[]): Promise<void> {
  await queries.$executeRaw`
    DELETE FROM "AlertedFinding"
    WHERE "destinationId" = ${destinationId} AND ${dialectOf(queries).among(sql`"findingId"`, 'integer', ids)} AND ${ENDED}`;
}
