// SQL that lists groups of findings: from their summary, or for a label from the findings of its hosts.
import { type FindingStatus, SEVERITIES } from '@hierwatch/contracts';
import { Prisma } from '../generated/prisma/client.ts';
import type { Queries } from './database.ts';
import { type Dialect, dialectOf } from './dialect.ts';
import { type FindingSelection, groupContaining, hostsLabelled, type Label, matching } from './finding-conditions.ts';
import { FINDING_INDEX, GROUP_INDEX } from './indexes.ts';
import { allOf, columnsOf, identifier, selectRows } from './select.ts';
import type { GroupRow } from './summary-statements.ts';

type Sql = Prisma.Sql;
const { sql, raw, join } = Prisma;

export type GroupSelection = Pick<FindingSelection, 'status' | 'rule' | 'severity' | 'label' | 'q'>;
export type GroupTally = Omit<GroupRow, 'status' | 'kind'>;
export type GroupPosition = Pick<GroupRow, (typeof ORDER)[number]>;

export interface GroupExample {
  id: number;
  path: string;
  evidence: string;
  hostId: string;
  hostName: string;
}

const ORDER = ['rank', 'minusHosts', 'rule', 'pathKey'] as const;
const RANK = sql`CASE f."severity" WHEN 'high' THEN 0 WHEN 'medium' THEN 1 ELSE 2 END`;
/** Above any id, so that one MIN finds both the worst severity and a finding that has it. */
const RANK_STEP = raw(String(2 ** 48));

function fromSummary(db: Dialect, { status, rule, severity, q }: GroupSelection): Sql {
  const conditions = allOf([
    sql`g."status" = ${status}`,
    rule && sql`g."rule" = ${rule}`,
    severity && sql`g."rank" = ${SEVERITIES.indexOf(severity)}`,
    q && groupContaining(db, q),
    sql`g."kind" <> ${severity ? 'total' : 'part'}`,
  ]);
  return sql`"FindingGroup" AS g ${db.indexedBy(rule ? GROUP_INDEX.rule : GROUP_INDEX.order)} WHERE ${conditions}`;
}

function fromFindings(db: Dialect, selection: GroupSelection, label: Label): Sql {
  return sql`(
    SELECT f."rule", f."pathKey", MIN(${RANK}) AS "rank", -COUNT(DISTINCT f."hostId") AS "minusHosts",
      COUNT(*) AS "findingCount", MIN(${RANK} * ${RANK_STEP} + f."id") % ${RANK_STEP} AS "exampleId",
      MIN(f."firstSeenAt") AS "firstSeenAt"
    FROM "Finding" AS f ${db.indexedBy(FINDING_INDEX.host)}
    WHERE f."hostId" IN (${hostsLabelled(label)}) AND ${matching(db, { ...selection, label: undefined })}
    GROUP BY f."pathKey", f."rule"
  ) AS g WHERE TRUE`;
}

function following(db: Dialect, { rule, severity }: GroupSelection, last: GroupPosition): Sql {
  // What a filter fixes is left out, so that the rest is one range of the index.
  const names = ORDER.filter((name) => !(name === 'rule' && rule) && !(name === 'rank' && severity));
  const values = names.map((name) => (typeof last[name] === 'number' ? db.typed('integer', last[name]) : last[name]));
  return sql`(${join(names.map(identifier))}) > (${join(values)})`;
}

export function tallyGroups(
  queries: Queries,
  selection: GroupSelection,
  limit: number,
  last?: GroupPosition,
): Promise<GroupTally[]> {
  const db = dialectOf(queries);
  const groups = selection.label ? fromFindings(db, selection, selection.label) : fromSummary(db, selection);
  const order = join(ORDER.map(identifier));
  const cells = {
    ...columnsOf('page', ...ORDER, 'findingCount', 'exampleId'),
    firstSeenAt: db.milliseconds(sql`page."firstSeenAt"`),
  };
  const page = sql`(
    SELECT g.* FROM ${groups} AND ${allOf([last && following(db, selection, last)])} ORDER BY ${order} LIMIT ${limit}
  ) AS page`;
  return selectRows(queries, cells, page, order);
}

export function findExamples(queries: Queries, ids: number[]): Promise<GroupExample[]> {
  const cells = {
    ...columnsOf('f', 'id', 'path', 'evidence', 'hostId'),
    hostName: sql`(SELECT "name" FROM "Host" WHERE "id" = f."hostId")`,
  };
  return selectRows(queries, cells, sql`"Finding" AS f WHERE ${dialectOf(queries).among(sql`f."id"`, 'integer', ids)}`);
}

/** Whether any finding has this status, rule and severity. */
export async function hasGroups(queries: Queries, status: FindingStatus, rule: string, rank: number): Promise<boolean> {
  const rows = await queries.$queryRaw<unknown[]>`
    SELECT "rank" FROM "FindingGroup" ${dialectOf(queries).indexedBy(GROUP_INDEX.rule)}
    WHERE "status" = ${status} AND "rule" = ${rule} AND "rank" = ${rank} ORDER BY "minusHosts" LIMIT 1`;
  return rows.length > 0;
}
