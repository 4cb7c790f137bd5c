// SQL that lists groups of findings: from their summary, and for a label partly from the findings themselves.

import { type FindingStatus, SEVERITIES } from '@hierwatch/contracts';
import type { HostSet } from '../../access/host-set.ts';
import { idsInSet, isInSet } from '../../access/host-set.ts';
import {
  allOf,
  columnsOf,
  type Dialect,
  dialectOf,
  identifier,
  join,
  type Queries,
  raw,
  type Sql,
  selectRows,
  sql,
} from '../../platform/database/sql.ts';
import { type FindingSelection, groupContaining, matching, severityAt } from '../findings/conditions.ts';
import { allMatching } from '../findings/statements.ts';
import { FINDING_INDEX, GROUP_INDEX } from '../indexes.ts';
import type { GroupRow } from './statements.ts';

export type GroupSelection = Pick<FindingSelection, 'status' | 'rule' | 'severity' | 'q' | 'pathKeys'>;
export type GroupTally = Omit<GroupRow, 'status' | 'kind'>;
export type GroupPosition = Pick<GroupRow, (typeof ORDER)[number]>;

export interface GroupRange {
  limit: number;
  last?: GroupPosition | undefined;
}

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
const NO_LIMIT = raw(String(2 ** 31));

const FIGURES = [...ORDER, 'findingCount', 'exampleId', 'firstSeenAt'] as const;

/** Rows of the summary, as g, and the conditions on them. */
function summary(db: Dialect, { status, rule, severity, q, pathKeys }: GroupSelection): [table: Sql, conditions: Sql] {
  const conditions = allOf([
    sql`g."status" = ${status}`,
    rule && sql`g."rule" = ${rule}`,
    severity && sql`g."rank" = ${SEVERITIES.indexOf(severity)}`,
    q && groupContaining(db, q),
    sql`g."kind" <> ${severity ? 'total' : 'part'}`,
  ]);
  if (pathKeys) {
    // The LIMIT keeps the other conditions out, so that the keys lead.
    const ofKeys = db.among(sql`"pathKey"`, 'text', pathKeys);
    return [sql`(SELECT * FROM "FindingGroup" WHERE ${ofKeys} LIMIT ${NO_LIMIT}) AS g`, conditions];
  }
  return [sql`"FindingGroup" AS g ${db.indexedBy(rule ? GROUP_INDEX.rule : GROUP_INDEX.order)}`, conditions];
}

/** Groups findings, given as f, the way the summary does. */
function grouped(findings: Sql): Sql {
  return sql`(
    SELECT MIN(${RANK}) AS "rank", -COUNT(DISTINCT f."hostId") AS "minusHosts", f."rule", f."pathKey",
      COUNT(*) AS "findingCount", MIN(${RANK} * ${RANK_STEP} + f."id") % ${RANK_STEP} AS "exampleId",
      MIN(f."firstSeenAt") AS "firstSeenAt"
    FROM ${findings} GROUP BY f."pathKey", f."rule"
  ) AS g`;
}

/** `fixed` columns are left out, so that the rest is one range of the index. */
function following(db: Dialect, last: GroupPosition, fixed: { rule: unknown; rank: unknown }): Sql {
  const names = ORDER.filter((name) => !((name === 'rule' || name === 'rank') && fixed[name]));
  const values = names.map((name) => (typeof last[name] === 'number' ? db.typed('integer', last[name]) : last[name]));
  return sql`(${join(names.map(identifier))}) > (${join(values)})`;
}

/** The groups of one host, within one rank. */
function singlesAfter(db: Dialect, rule: string | undefined, last: GroupPosition | undefined): Sql {
  return last?.minusHosts === -1 ? following(db, last, { rule, rank: true }) : sql`g."minusHosts" = -1`;
}

function firstOf(groups: Sql, conditions: (Sql | undefined)[], limit: number): Sql {
  return sql`(
    SELECT ${join(FIGURES.map(identifier))} FROM ${groups} WHERE ${allOf(conditions)}
    ORDER BY ${join(ORDER.map(identifier))} LIMIT ${limit}) AS page`;
}

function readPage(queries: Queries, page: Sql): Promise<GroupTally[]> {
  const firstSeenAt = dialectOf(queries).milliseconds(sql`page."firstSeenAt"`);
  return selectRows(queries, { ...columnsOf('page', ...FIGURES), firstSeenAt }, page, join(ORDER.map(identifier)));
}

export function tallyGroups(
  queries: Queries,
  selection: GroupSelection,
  { limit, last }: GroupRange,
): Promise<GroupTally[]> {
  const db = dialectOf(queries);
  const [table, conditions] = summary(db, selection);
  const rest = last && following(db, last, { rule: selection.rule, rank: selection.severity });
  return readPage(queries, firstOf(table, [conditions, rest], limit));
}

/** For filters that the summary cannot answer, such as a past moment: reads the findings that match. */
export function tallyGroupsOfFindings(
  queries: Queries,
  selection: FindingSelection,
  { limit, last }: GroupRange,
): Promise<GroupTally[]> {
  const db = dialectOf(queries);
  const groups = grouped(sql`(
    SELECT f."id", f."hostId", f."rule", f."pathKey", f."firstSeenAt", ${severityAt(selection.at)} AS "severity"
    FROM ${allMatching(db, selection)}) AS f`);
  return readPage(queries, firstOf(groups, [last && following(db, last, { rule: false, rank: false })], limit));
}

/** For a label that few hosts have: reads all their findings. */
export function tallyGroupsOfFew(
  queries: Queries,
  selection: GroupSelection,
  hosts: HostSet,
  { limit, last }: GroupRange,
): Promise<GroupTally[]> {
  const db = dialectOf(queries);
  const groups = grouped(sql`"Finding" AS f ${db.indexedBy(FINDING_INDEX.host)}
    WHERE f."hostId" IN (${idsInSet(hosts)}) AND ${matching(db, { ...selection, hosts: undefined })}`);
  return readPage(queries, firstOf(groups, [last && following(db, last, { rule: false, rank: false })], limit));
}

/**
 * For a label that many hosts have, one severity at a time. A group of one host is as the summary has it, if that host
 * has the label. Only those of several are counted afresh, and one of mixed severity may turn out less severe.
 */
export async function tallyGroupsOfMany(
  queries: Queries,
  selection: GroupSelection,
  hosts: HostSet,
  { limit, last }: GroupRange,
): Promise<GroupTally[]> {
  const db = dialectOf(queries);
  const { rule, severity } = selection;
  const [table, conditions] = summary(db, selection);
  const tallies: GroupTally[] = [];
  for (const [rank, itsSeverity] of SEVERITIES.entries()) {
    if (rank < (last?.rank ?? 0) || tallies.length === limit || itsSeverity !== (severity ?? itsSeverity)) continue;
    const wanted = limit - tallies.length;
    const ofRank = sql`g."rank" = ${rank}`;
    const rest = last?.rank === rank ? following(db, last, { rule, rank: true }) : undefined;
    const shared = grouped(sql`${table} ${db.thenJoin} "Finding" AS f ${db.indexedBy(FINDING_INDEX.path)}
      ON f."pathKey" = g."pathKey" AND f."rule" = g."rule" AND f."status" = g."status"
      WHERE ${conditions} AND g."rank" IN (0, 1, 2) AND g."minusHosts" < -1
        AND (${ofRank} OR (g."rank" < ${rank} AND g."kind" = 'total'))
        AND ${allOf([severity && sql`f."severity" = ${severity}`])}
        AND ${db.unindexed(sql`f."hostId"`)} IN (${idsInSet(hosts)})`);
    const labelled = isInSet(sql`(SELECT "hostId" FROM "Finding" WHERE "id" = g."exampleId")`, hosts);
    const both = sql`(
      SELECT * FROM ${firstOf(shared, [ofRank, rest], wanted)} UNION ALL
      SELECT * FROM ${firstOf(table, [conditions, ofRank, singlesAfter(db, rule, last?.rank === rank ? last : undefined), labelled], wanted)}) AS g`;
    tallies.push(...(await readPage(queries, firstOf(both, [], wanted))));
  }
  return tallies;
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
