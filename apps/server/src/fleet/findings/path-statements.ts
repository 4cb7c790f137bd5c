// SQL that reads the keys of all findings' paths. Every finding has a group, so the groups hold each of them.
import { Prisma } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { dialectOf } from '../../platform/database/dialect.ts';
import { columnsOf, selectRows } from '../../platform/database/select.ts';
import { groupContaining } from './conditions.ts';

const { sql } = Prisma;

/** Both ends belong to it. */
export interface KeyRange {
  first: string;
  last: string;
}

export interface KeyedFinding {
  id: number;
  pathKey: string;
}

export async function readKeysAfter(queries: Queries, last: string, limit: number): Promise<string[]> {
  const cells = columnsOf('page', 'pathKey');
  const page = sql`(
    SELECT DISTINCT "pathKey" FROM "FindingGroup" WHERE "pathKey" > ${last} ORDER BY "pathKey" LIMIT ${limit}) AS page`;
  return (await selectRows<{ pathKey: string }>(queries, cells, page, cells.pathKey)).map(({ pathKey }) => pathKey);
}

/** In no order. */
export async function findKeysContaining(queries: Queries, piece: string, ranges: KeyRange[]): Promise<string[]> {
  const db = dialectOf(queries);
  // A subquery for each range, since for a join PostgreSQL would read all groups. Joined to a text, it stays one.
  const keys = sql`(SELECT ${db.jsonRows([sql`g."pathKey"`])} FROM "FindingGroup" AS g
    WHERE g."pathKey" >= r."first" AND g."pathKey" <= r."last" AND ${groupContaining(db, piece)}) || ''`;
  const rows = await selectRows<{ keys: string }>(
    queries,
    { keys },
    db.rows('r', { first: 'text', last: 'text' }, ranges),
  );
  return [...new Set(rows.flatMap((row) => (JSON.parse(row.keys) as string[][]).flat()))];
}

/** By id, from this one on. */
export function readKeyedFindings(queries: Queries, firstId: number, limit: number): Promise<KeyedFinding[]> {
  const page = sql`(
    SELECT "id", "pathKey" FROM "Finding" WHERE "id" >= ${dialectOf(queries).typed('integer', firstId)}
    ORDER BY "id" LIMIT ${limit}) AS page`;
  return selectRows(queries, columnsOf('page', 'id', 'pathKey'), page, sql`page."id"`);
}
