import { columnsOf, dialectOf, type Queries, selectRows, sql } from '../../platform/database/sql.ts';

/** With more paths than this the text is common, and a list in its usual order soon meets enough of it. */
export const MAX_PATHS = 2000;

/** The keys of all paths that hold the text, in its case. Undefined if they are many, or the text has no trigram. */
export async function pathKeysContaining(queries: Queries, piece: string): Promise<string[] | undefined> {
  if (Array.from(piece).length < 3) return undefined;
  const db = dialectOf(queries);
  const indexed =
    db.name === 'sqlite'
      ? sql`"id" IN (SELECT rowid FROM path_trigrams(${`"${piece.replaceAll('"', '""')}"`}) LIMIT ${MAX_PATHS + 1})`
      : sql`"pathKey" LIKE ${`%${piece.replace(/[\\%_]/g, '\\$&')}%`}`;
  // The key of a long path holds only its start, so those few are read in full.
  const source = sql`(
    SELECT "pathKey" FROM "FindingPath" WHERE ${indexed} AND NOT "isLong"
    UNION ALL
    SELECT "pathKey" FROM "FindingPath" AS p WHERE "isLong" = TRUE
      AND ${db.position(sql`(SELECT "path" FROM "Finding" WHERE "pathKey" = p."pathKey" LIMIT 1)`, piece)} > 0
    LIMIT ${MAX_PATHS + 1}) AS found`;
  const rows = await selectRows<{ pathKey: string }>(queries, columnsOf('found', 'pathKey'), source);
  return rows.length > MAX_PATHS ? undefined : rows.map(({ pathKey }) => pathKey);
}
