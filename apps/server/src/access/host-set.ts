import { isWithin, type LabelLimit, valuesByName } from '@hierwatch/contracts';
import type { Prisma } from '../generated/prisma/client.ts';
import { allOf, join, type Queries, raw, type Sql, selectValues, sql } from '../platform/database/sql.ts';
import type { Caller } from './caller.ts';
import { isLimited } from './caller.ts';

// Sets of hosts as SQL: a caller's limit, narrowed by a label filter.

interface LabelCondition {
  name: string;
  values: string[];
  /** Otherwise a label that the host gave itself counts too. That may narrow a set, but never grants access. */
  assigned: boolean;
}

/** The hosts that meet all the conditions. The whole fleet is `undefined`, which lets a query use a summary. */
export type HostSet = [LabelCondition, ...LabelCondition[]];

function conditionsOf(limit: LabelLimit, assigned: boolean): LabelCondition[] {
  return Array.from(valuesByName(limit), ([name, values]) => ({ name, values, assigned }));
}

/** `label` is a filter: NAME=VALUE, assigned or self-reported. `assigned` are further labels that must be assigned. */
export function hostSetOf(
  { labels }: Pick<Caller, 'labels'>,
  label?: string,
  assigned: LabelLimit = [],
): HostSet | undefined {
  const isImplied = label === undefined || isWithin(labels, [label]);
  const [first, ...rest] = [
    ...conditionsOf(isImplied ? [] : [label], false),
    ...conditionsOf(assigned, true),
    ...conditionsOf(labels, true),
  ];
  return first && [first, ...rest];
}

function meets({ name, values, assigned }: LabelCondition): Sql {
  return sql`"name" = ${name} AND "value" IN (${join(values)}) ${raw(assigned ? 'AND "assigned" = TRUE' : '')}`;
}

/** A condition for a query that finds its rows by other means. */
export function isInSet(hostId: Sql, set: LabelCondition[] = []): Sql {
  return allOf(
    set.map((each) => sql`EXISTS (SELECT 1 FROM "HostLabel" WHERE ${meets(each)} AND "hostId" = ${hostId})`),
  );
}

/** A subquery of ids, for a query that starts from them. */
export function idsInSet([first, ...rest]: HostSet): Sql {
  return sql`SELECT "hostId" FROM "HostLabel" AS member WHERE ${meets(first)} AND ${isInSet(sql`member."hostId"`, rest)}`;
}

export function readIdsInSet(queries: Queries, hosts: HostSet): Promise<string[]> {
  return selectValues(queries, sql`"hostId"`, sql`(${idsInSet(hosts)}) AS members`);
}

/** The caller's hosts, for Prisma. */
export function hostsOf(caller: Pick<Caller, 'labels'>): Prisma.HostWhereInput {
  const each = conditionsOf(caller.labels, true).map(({ name, values }) => ({
    labels: { some: { name, value: { in: values }, assigned: true } },
  }));
  return each.length > 0 ? { AND: each } : {};
}

/** The same for the rows of a table that belong to a host. */
export function onHostsOf(caller: Caller): { host?: Prisma.HostWhereInput } {
  return isLimited(caller) ? { host: hostsOf(caller) } : {};
}
