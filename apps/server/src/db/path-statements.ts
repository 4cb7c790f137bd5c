// SQL that reads the keys of all findings' paths. Every finding has a group, so the groups hold each of them.
import { Prisma } from '../generated/prisma/client.ts';
import type { Queries } from './database.ts';
import { dialectOf } from './dialect.ts';
import { groupContaining } from './finding-conditions.ts';
import { columnsOf, selectRows } from './select.ts';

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

async function selectKeys(queries: Queries, keys: Prisma.Sql): Promise<string[]> {
  const cells = columnsOf('page', 'pathKey');
  const rows = await selectRows<{ pathKey: string }>(queries, cells, sql`(${keys}) AS page`, cells.pathKey);
  return rows.map(({ pathKey }) => pathKey);
}

export function readKeysAfter(queries: Queries, last: string, limit: number): Promise<string[]> {
  return selectKeys(
    queries,
    sql`SELECT DISTINCT "pathKey" FROM "FindingGroup" WHERE "pathKey" > ${last} ORDER BY "pathKey" LIMIT ${limit}`,
  );
}

export function findKeysContaining(
  queries: Queries,
  piece: string,
  ranges: KeyRange[],
  limit: number,
): Promise<string[]> {
  const db = dialectOf(queries);
  return selectKeys(
    queries,
    sql`SELECT DISTINCT g."pathKey" FROM ${db.rows('r', { first: 'text', last: 'text' }, ranges)}
      ${db.thenJoin} "FindingGroup" AS g ON g."pathKey" >= r."first" AND g."pathKey" <= r."last"
      WHERE ${groupContaining(db, piece)} LIMIT ${limit}`,
  );
}

/** By id, from this one on. */
export function readKeyedFindings(queries: Queries, firstId: number, limit: number): Promise<KeyedFinding[]> {
  const page = sql`(
    SELECT "id", "pathKey" FROM "Finding" WHERE "id" >= ${dialectOf(queries).typed('integer', firstId)}
    ORDER BY "id" LIMIT ${limit}) AS page`;
  return selectRows(queries, columnsOf('page', 'id', 'pathKey'), page, sql`page."id"`);
}
