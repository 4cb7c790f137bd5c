// SQL that keeps the tables of prisma/summaries.prisma in step.
import type { FindingStatus, Severity } from '@hierwatch/contracts';
import { Prisma } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { dialectOf } from '../../platform/database/dialect.ts';
import { allOf, columnsOf, identifier, selectRows } from '../../platform/database/select.ts';
import { inSlices } from '../../platform/database/slices.ts';
import { FINDING_INDEX } from '../indexes.ts';

const { sql, join } = Prisma;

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

const list = (names: string[]): Prisma.Sql => join(names.map(identifier));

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

export async function readGroupRows(queries: Queries, keys: GroupKey[]): Promise<GroupRow[]> {
  const db = dialectOf(queries);
  const cells = {
    ...columnsOf('g', 'pathKey', 'rule', 'status', 'kind', 'rank', 'minusHosts', 'findingCount', 'exampleId'),
    firstSeenAt: db.milliseconds(sql`g."firstSeenAt"`),
  };
  const rows: GroupRow[] = [];
  for (const some of inSlices(keys)) {
    const source = sql`${db.rows('k', GROUP_KEY, some)} ${db.thenJoin} "FindingGroup" AS g
      ON g."pathKey" = k."pathKey" AND g."rule" = k."rule" AND g."status" = k."status"`;
    rows.push(...(await selectRows<GroupRow>(queries, cells, source)));
  }
  return rows;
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
  const db = dialectOf(queries);
  const key = list(Object.keys(GROUP_ROW_KEY));
  for (const some of inSlices(gone)) {
    await queries.$executeRaw`
      DELETE FROM "FindingGroup" WHERE (${key}) IN (SELECT ${key} FROM ${db.rows('r', GROUP_ROW_KEY, some)})`;
  }
  const figures = Object.keys(GROUP_FIGURES);
  const updates = join(figures.map(identifier).map((name) => sql`${name} = excluded.${name}`));
  for (const some of inSlices(rows)) {
    await queries.$executeRaw`
      INSERT INTO "FindingGroup" (${key}, ${list(figures)})
      SELECT ${key}, ${list(figures)} FROM ${db.rows('r', { ...GROUP_ROW_KEY, ...GROUP_FIGURES }, some)} WHERE TRUE
      ON CONFLICT (${key}) DO UPDATE SET ${updates}`;
  }
}

/** A table whose rows are sums. A row exists while one of its counts is not zero. */
export interface TallyTable<Row> {
  name: string;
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
  if (changes.length === 0) return;
  const db = dialectOf(queries);
  const table = identifier(name);
  const keys = list(Object.keys(key));
  const figures = floor ? [...counts, floor] : counts;
  const shape = { ...key, ...Object.fromEntries(figures.map((figure) => [figure, 'integer'])) };
  const rowsOf = (rows: Row[]): Prisma.Sql => db.rows('r', shape as Record<string, 'text' | 'integer'>, rows);
  const updates = figures.map((figure) => {
    const column = identifier(figure);
    const [old, given] = [sql`${table}.${column}`, sql`excluded.${column}`];
    return sql`${column} = ${figure === floor ? db.least(old, given) : sql`${old} + ${given}`}`;
  });
  await queries.$executeRaw`
    INSERT INTO ${table} (${keys}, ${list(figures)}) SELECT ${keys}, ${list(figures)} FROM ${rowsOf(changes)} WHERE TRUE
    ON CONFLICT (${keys}) DO UPDATE SET ${join(updates)}`;

  const lowered = changes.filter((row) => counts.every((count) => Number(row[count]) <= 0));
  if (lowered.length === 0) return;
  await queries.$executeRaw`
    DELETE FROM ${table} WHERE (${keys}) IN (SELECT ${keys} FROM ${rowsOf(lowered)})
      AND ${allOf(counts.map((count) => sql`${identifier(count)} = 0`))}`;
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
