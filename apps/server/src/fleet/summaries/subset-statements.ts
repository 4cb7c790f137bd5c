// SQL that counts for some of the hosts what the summaries hold for all of them.

import type { HostSet } from '../../access/host-set.ts';
import { idsInSet } from '../../access/host-set.ts';
import type { LabelTally, RuleTally } from '../../generated/prisma/client.ts';
import { allOf, columnsOf, dialectOf, type Queries, type Sql, selectRows, sql } from '../../platform/database/sql.ts';
import { FINDING_INDEX } from '../indexes.ts';

const countOf = (condition: Sql): Sql => sql`COUNT(*) FILTER (WHERE ${condition})`;

function findingsOn(queries: Queries, hosts: HostSet): Sql {
  return sql`"Finding" AS f ${dialectOf(queries).indexedBy(FINDING_INDEX.host)} WHERE f."hostId" IN (${idsInSet(hosts)})`;
}

/** By rule. */
export function countRules(queries: Queries, hosts: HostSet, rule: string | undefined): Promise<RuleTally[]> {
  const source = sql`(
    SELECT f."rule", COUNT(DISTINCT f."hostId") FILTER (WHERE f."status" = 'open') AS "hosts",
      ${countOf(sql`f."status" = 'open'`)} AS "open", ${countOf(sql`f."status" = 'waived'`)} AS "waived",
      ${countOf(sql`f."severity" = 'high'`)} AS "high", ${countOf(sql`f."severity" = 'medium'`)} AS "medium",
      ${countOf(sql`f."severity" = 'low'`)} AS "low"
    FROM ${findingsOn(queries, hosts)} AND f."resolvedAt" IS NULL AND ${allOf([rule && sql`f."rule" = ${rule}`])}
    GROUP BY f."rule") AS r`;
  return selectRows(
    queries,
    columnsOf('r', 'rule', 'hosts', 'open', 'waived', 'high', 'medium', 'low'),
    source,
    sql`r."rule"`,
  );
}

/** By rule. Much quicker than `countRules`, since it reads a row for each host and rule, and no finding. */
export function sumFailingRules(
  queries: Queries,
  hosts: HostSet,
): Promise<Pick<RuleTally, 'rule' | 'hosts' | 'open'>[]> {
  const source = sql`(
    SELECT "rule", COUNT(*) AS "hosts", CAST(SUM("open") AS BIGINT) AS "open" FROM "FailingRule"
    WHERE "hostId" IN (${idsInSet(hosts)}) AND "open" > 0 GROUP BY "rule") AS r`;
  return selectRows(queries, columnsOf('r', 'rule', 'hosts', 'open'), source, sql`r."rule"`);
}

type Activity = Record<'open' | 'openHigh' | 'resolved' | 'fixed', number>;

export async function countActivity(queries: Queries, hosts: HostSet, from: Date): Promise<Activity> {
  const source = sql`(
    SELECT COUNT(*) AS "open", ${countOf(sql`f."severity" = 'high'`)} AS "openHigh" FROM ${findingsOn(queries, hosts)}
      AND f."resolvedAt" IS NULL AND f."status" = 'open' AND f."firstSeenAt" >= ${from}
  ) AS begun, (
    SELECT COUNT(*) AS "resolved", ${countOf(sql`f."resolution" = 'fixed'`)} AS "fixed" FROM ${findingsOn(queries, hosts)}
      AND f."resolvedAt" >= ${from}
  ) AS ended`;
  const cells = { ...columnsOf('begun', 'open', 'openHigh'), ...columnsOf('ended', 'resolved', 'fixed') };
  return (await selectRows<Activity>(queries, cells, source))[0] as Activity;
}

/** By name and value, after the pair given. */
export function countLabels(
  queries: Queries,
  hosts: HostSet,
  [name, value]: [string, string],
  limit: number,
): Promise<LabelTally[]> {
  const source = sql`(
    SELECT l."name", l."value", COUNT(DISTINCT l."hostId") AS "hosts", ${countOf(sql`l."assigned"`)} AS "assignedHosts"
    FROM "Host" AS h ${dialectOf(queries).thenJoin} "HostLabel" AS l ON l."hostId" = h."id"
    WHERE h."id" IN (${idsInSet(hosts)}) AND h."retiredAt" IS NULL AND (l."name" || '', l."value") > (${name}, ${value})
    GROUP BY 1, 2 ORDER BY 1, 2 LIMIT ${limit}) AS t`;
  return selectRows(
    queries,
    columnsOf('t', 'name', 'value', 'hosts', 'assignedHosts'),
    source,
    sql`t."name", t."value"`,
  );
}
