import type { SeverityCounts } from '@hierwatch/contracts';
import { dialectOf, type Queries, sql } from '../../platform/database/sql.ts';

/** The open, unwaived findings at or below one name in a directory. */
export interface Branch extends SeverityCounts {
  name: string;
  /** The least and the greatest of their paths, from the name on and with a final slash. What these share, all do. */
  first: string;
  last: string;
}

/** `prefix` is the directory with a final slash. `coalesce` keeps the planner off the index of waivers. */
export async function rollUpFindings(queries: Queries, hostId: string, prefix: string): Promise<Branch[]> {
  const db = dialectOf(queries);
  const end = `${prefix.slice(0, -1)}0`;
  const rows = await queries.$queryRaw<Branch[]>`
    SELECT substr("rest", 1, ${db.position(sql`"rest"`, '/')} - 1) AS "name", min("rest") AS "first", max("rest") AS "last",
      count(*) FILTER (WHERE "severity" = 'high') AS "high",
      count(*) FILTER (WHERE "severity" = 'medium') AS "medium",
      count(*) FILTER (WHERE "severity" = 'low') AS "low"
    FROM (
      SELECT substr("path", length(${prefix}) + 1) || '/' AS "rest", "severity" FROM "Finding"
      WHERE "hostId" = ${hostId} AND "resolvedAt" IS NULL AND coalesce("waiverId", '') = ''
        AND "path" > ${prefix} AND "path" < ${end}
    ) AS "below"
    GROUP BY 1`;
  return rows.map((row) => ({ ...row, high: Number(row.high), medium: Number(row.medium), low: Number(row.low) }));
}
