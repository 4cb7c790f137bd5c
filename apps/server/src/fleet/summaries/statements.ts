// SQL that keeps the tables of prisma/summaries.prisma in step.

import type { FindingStatus, Severity } from '@hierwatch/contracts';
import type { Prisma } from '../../generated/prisma/client.ts';
import {
  allOf,
  type Columns,
  columnsOf,
  deleteRows,
  dialectOf,
  identifier,
  identifiers,
  insertRows,
  join,
  type Queries,
  selectRows,
  sql,
} from '../../platform/database/sql.ts';
import { FINDING_INDEX } from '../indexes.ts';

export interface GroupKey {
  pathKey: string;
  rule: string;
  status: FindingStatus;
}

/** What the summaries know of a finding. Times are in milliseconds. */
export interface CountedFinding extends GroupKey {
  id: number;
  hostId: string;
  severity: Severity;
  firstSeenAt: number;
  resolvedAt: number | null;
  resolution: string | null;
}

/** All findings of some hosts, or only those that a change can touch. */
export interface FindingScope {
  hostIds: string[];
  pathKeys?: string[];
  only?: 'resolved' | 'unresolved' | undefined;
}

export interface Earliest {
  exampleId: number;
  firstSeenAt: number;
}

export interface GroupRow extends GroupKey, Earliest {
  kind: 'whole' | 'total' | 'part';
  rank: number;
  minusHosts: number;
  findingCount: number;
}

const GROUP_KEY = { pathKey: 'text', rule: 'text', status: 'text' } as const;
const GROUP_ROW_KEY = { ...GROUP_KEY, kind: 'text', rank: 'integer' } as const;
const GROUP_FIGURES = {
  minusHosts: 'integer',
  findingCount: 'integer',
  exampleId: 'integer',
  firstSeenAt: 'time',
} as const;

export function readCounted(queries: Queries, { hostIds, pathKeys, only }: FindingScope): Promise<CountedFinding[]> {
  const db = dialectOf(queries);
  const cells = {
    ...columnsOf('f', 'id', 'hostId', 'pathKey', 'rule', 'status', 'severity'),
    firstSeenAt: db.milliseconds(sql`f."firstSeenAt"`),
    resolvedAt: only === 'unresolved' ? sql`NULL` : db.milliseconds(sql`f."resolvedAt"`),
    resolution: only === 'unresolved' ? sql`NULL` : sql`f."resolution"`,
  };
  const conditions = allOf([
    db.among(sql`f."hostId"`, 'text', hostIds),
    only && (only === 'resolved' ? sql`f."resolvedAt" IS NOT NULL` : sql`f."resolvedAt" IS NULL`),
    // An empty text joined to a column keeps PostgreSQL off its index.
    pathKeys && db.among(sql`(f."pathKey" || '')`, 'text', pathKeys),
  ]);
  return selectRows(queries, cells, sql`"Finding" AS f ${db.indexedBy(FINDING_INDEX.host)} WHERE ${conditions}`);
}

export function readGroupRows(queries: Queries, keys: GroupKey[]): Promise<GroupRow[]> {
  const db = dialectOf(queries);
  const cells = {
    ...columnsOf('g', 'pathKey', 'rule', 'status', 'kind', 'rank', 'minusHosts', 'findingCount', 'exampleId'),
    firstSeenAt: db.milliseconds(sql`g."firstSeenAt"`),
  };
  const source = sql`${db.rows('k', GROUP_KEY, keys)} ${db.thenJoin} "FindingGroup" AS g
    ON g."pathKey" = k."pathKey" AND g."rule" = k."rule" AND g."status" = k."status"`;
  return selectRows(queries, cells, source);
}

/** In the order given. Each must have findings. */
export async function findEarliest(
  queries: Queries,
  parts: (GroupKey & { severity: Severity })[],
): Promise<Earliest[]> {
  if (parts.length === 0) return [];
  const db = dialectOf(queries);
  const members = sql`"Finding" AS f ${db.indexedBy(FINDING_INDEX.path)}
    WHERE f."pathKey" = k."pathKey" AND f."rule" = k."rule" AND f."status" = k."status" AND f."severity" = k."severity"`;
  const cells = {
    exampleId: sql`(SELECT MIN(f."id" + 0) FROM ${members})`,
    firstSeenAt: db.milliseconds(sql`(SELECT MIN(f."firstSeenAt") FROM ${members})`),
  };
  return selectRows(queries, cells, db.rows('k', { ...GROUP_KEY, severity: 'text' }, parts), sql`k."key"`);
}

export async function replaceGroupRows(queries: Queries, gone: GroupRow[], rows: GroupRow[]): Promise<void> {
  await deleteRows(queries, 'FindingGroup', GROUP_ROW_KEY, gone);
  const updates = Object.keys(GROUP_FIGURES).map((name) => sql`${identifier(name)} = excluded.${identifier(name)}`);
  const replace = sql`ON CONFLICT (${identifiers(Object.keys(GROUP_ROW_KEY))}) DO UPDATE SET ${join(updates)}`;
  await insertRows(queries, 'FindingGroup', { ...GROUP_ROW_KEY, ...GROUP_FIGURES }, rows, replace);
}

/** A table whose rows are sums. A row exists while one of its counts is not zero. */
export interface TallyTable<Row> {
  name: Prisma.ModelName;
  key: { [Name in keyof Row]?: 'text' | 'integer' };
  counts: (keyof Row & string)[];
  /** A column that keeps the lowest value that it was given. */
  floor?: keyof Row & string;
}

/** Adds rows, no two of one key, to the table. */
export async function addToTallies<Row extends Record<keyof Row, string | number>>(
  queries: Queries,
  { name, key, counts, floor }: TallyTable<Row>,
  changes: Row[],
): Promise<void> {
  const figures = floor ? [...counts, floor] : counts;
  const updates = figures.map((figure) => {
    const column = identifier(figure);
    const [old, given] = [sql`${identifier(name)}.${column}`, sql`excluded.${column}`];
    return sql`${column} = ${figure === floor ? dialectOf(queries).least(old, given) : sql`${old} + ${given}`}`;
  });
  const shape = { ...key, ...Object.fromEntries(figures.map((figure) => [figure, 'integer'])) } as Columns;
  const add = sql`ON CONFLICT (${identifiers(Object.keys(key))}) DO UPDATE SET ${join(updates)}`;
  await insertRows(queries, name, shape, changes, add);
  const lowered = changes.filter((row) => counts.every((count) => Number(row[count]) <= 0));
  const isEmpty = sql`AND ${allOf(counts.map((count) => sql`${identifier(count)} = 0`))}`;
  await deleteRows(queries, name, key as Columns, lowered, isEmpty);
}

export function readFailingRules(
  queries: Queries,
  keys: { hostId: string; rule: string }[],
): Promise<{ hostId: string; rule: string; open: number }[]> {
  const db = dialectOf(queries);
  const source = sql`${db.rows('k', { hostId: 'text', rule: 'text' }, keys)} ${db.thenJoin} "FailingRule" AS r
    ON r."hostId" = k."hostId" AND r."rule" = k."rule"`;
  return selectRows(queries, columnsOf('r', 'hostId', 'rule', 'open'), source);
}
