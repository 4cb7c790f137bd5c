// SQL that lists findings. An index gives them in order for a status, a rule or a severity. Any other filter is first
// tried on a window of that order, which fills the page if it matches much. If it matches little, its own index is read.

import type { Resolution, Severity } from '@hierwatch/contracts';
import type { HostSet } from '../../access/host-set.ts';
import { idsInSet } from '../../access/host-set.ts';
import {
  allOf,
  columnsOf,
  type Dialect,
  dialectOf,
  join,
  type Queries,
  raw,
  type Sql,
  selectRows,
  sql,
} from '../../platform/database/sql.ts';
import { FINDING_INDEX, GROUP_INDEX } from '../indexes.ts';
import { atOrBelow, coveredBy, type FindingSelection, groupContaining, matching, severityAt } from './conditions.ts';

/** Times are in milliseconds. */
export interface ListedFinding {
  id: number;
  hostId: string;
  hostName: string;
  rule: string;
  path: string;
  discriminator: string;
  severity: Severity;
  evidence: string;
  revisedAt: number;
  firstSeenAt: number;
  resolvedAt: number | null;
  resolution: Resolution | null;
}

export type FindingPosition = Pick<ListedFinding, 'id' | 'resolvedAt'>;

export interface FindingOrder {
  /** By when they resolved, and not as recorded. */
  byResolution: boolean;
  descending: boolean;
  after?: FindingPosition | undefined;
}

/** A way to reach findings. Without an index, it goes by id. */
interface Route {
  index?: string;
  /** A condition that the index can follow. */
  lead?: Sql;
}

/** A route that gives the order, and the part of the selection that it meets by itself. */
interface Walk extends Route {
  met?: FindingSelection;
}

/** A window holds this many findings for each that is asked for. */
const WINDOW = 50;

function walkFor({ status, rule, severity, floorId, at }: FindingSelection, { byResolution }: FindingOrder): Walk {
  if (at && status !== 'resolved') return {};
  const met = { status, floorId, hosts: undefined };
  // The indexes of rules and severities hold resolved findings by when they resolved.
  if (status !== 'resolved' || byResolution) {
    if (rule) return { index: FINDING_INDEX.rule, met: { ...met, rule } };
    if (severity && !at) return { index: FINDING_INDEX.severity, met: { ...met, severity } };
  }
  return { index: byResolution ? FINDING_INDEX.resolution : FINDING_INDEX.status, met };
}

/** For a filter that never matches much more than the fleet has hosts. */
function directRoute(db: Dialect, { ids, hostIds, path, waiver, ...rest }: FindingSelection): Route | undefined {
  if (ids) return { lead: db.among(sql`f."id"`, 'integer', ids) };
  if (hostIds) return { index: FINDING_INDEX.host };
  if (path) return { index: FINDING_INDEX.path };
  return waiver && { lead: coveredBy(waiver, rest) };
}

/** For a filter that has turned out to match little. */
function narrowRoute(db: Dialect, selection: FindingSelection, { met }: Walk): Route | undefined {
  const { status, rule, severity, under, hosts, assignee, q, pathKeys, at } = selection;
  if (pathKeys) return { index: FINDING_INDEX.path, lead: db.among(sql`f."pathKey"`, 'text', pathKeys) };
  if (under) return { index: FINDING_INDEX.path };
  if (assignee) {
    return {
      index: FINDING_INDEX.host,
      lead: sql`f."hostId" IN (SELECT "hostId" FROM "Assignment" WHERE "assignee" = ${assignee})`,
    };
  }
  if (hosts) return { index: FINDING_INDEX.host, lead: sql`f."hostId" IN (${idsInSet(hosts)})` };
  if (q) {
    const groups = allOf([!at && sql`g."status" = ${status}`, rule && sql`g."rule" = ${rule}`, groupContaining(db, q)]);
    const keys = sql`SELECT g."pathKey" FROM "FindingGroup" AS g ${db.indexedBy(GROUP_INDEX.rule)} WHERE ${groups}`;
    return { index: FINDING_INDEX.path, lead: sql`f."pathKey" IN (${keys})` };
  }
  if (at && status === 'waived') {
    return {
      lead: sql`f."id" IN (SELECT "findingId" FROM "WaivedPeriod" WHERE "validFrom" <= ${at} AND "validUntil" > ${at})`,
    };
  }
  if (rule && !met?.rule) return { index: FINDING_INDEX.rule };
  if (severity && !at && !rule && !met?.severity) return { index: FINDING_INDEX.severity };
  return undefined;
}

/** Those on one side of a position. The position itself counts as before. */
function beside(db: Dialect, order: FindingOrder, side: 'after' | 'before', { id, resolvedAt }: FindingPosition): Sql {
  const sign = raw(order.descending === (side === 'after') ? '<' : '>');
  const byId = sql`f."id" ${sign}${raw(side === 'before' ? '=' : '')} ${db.typed('integer', id)}`;
  if (!order.byResolution) return byId;
  const moment = new Date(resolvedAt ?? 0);
  return sql`f."resolvedAt" ${sign}= ${moment} AND (f."resolvedAt" ${sign} ${moment} OR ${byId})`;
}

function orderBy(
  { byResolution, descending }: FindingOrder,
  columns = byResolution ? ['f."resolvedAt"'] : [],
  id = 'f."id"',
): Sql {
  return join([...columns, id].map((column) => raw(`${column} ${descending ? 'DESC' : 'ASC'}`)));
}

/** The same order, spelt as the index has it. PostgreSQL does not take a column that IS NULL for a constant. */
function orderOfIndex(order: FindingOrder, { status, at }: FindingSelection, { index }: Route): Sql {
  const isByTime = order.byResolution || (status !== 'resolved' && !at);
  if (index === FINDING_INDEX.rule || index === FINDING_INDEX.severity)
    return orderBy(order, ['f."resolvedAt"', 'f."status"']);
  return index === FINDING_INDEX.host && isByTime ? orderBy(order, ['f."resolvedAt"']) : orderBy(order);
}

function along(db: Dialect, { index, lead }: Route, range: Sql, conditions: Sql): Sql {
  if (index) return sql`"Finding" AS f ${db.indexedBy(index)} WHERE ${allOf([lead, range, conditions])}`;
  return sql`"Finding" AS f WHERE ${allOf([lead, lead ? db.unindexed(sql`(${range})`) : range, db.unindexed(conditions)])}`;
}

/** "Finding" AS f and a WHERE, for a query that reads every match, in no order. */
export function allMatching(db: Dialect, selection: FindingSelection): Sql {
  const walk = walkFor(selection, { byResolution: selection.resolvedFrom !== undefined, descending: false });
  const direct = directRoute(db, selection);
  const route = direct ?? narrowRoute(db, selection, walk) ?? walk;
  // A route that starts from the hosts need not look each of them up again.
  const startsFromHosts = !direct && !selection.assignee && route.index === FINDING_INDEX.host;
  return along(db, route, allOf([]), matching(db, startsFromHosts ? { ...selection, hosts: undefined } : selection));
}

export async function selectFindings(
  queries: Queries,
  selection: FindingSelection,
  order: FindingOrder,
  limit: number,
): Promise<ListedFinding[]> {
  const db = dialectOf(queries);
  const time = (name: string): Sql => db.milliseconds(raw(`f."${name}"`));
  const cells = {
    ...columnsOf('f', 'id', 'hostId', 'rule', 'path', 'discriminator', 'severity', 'evidence', 'resolution'),
    ...{ revisedAt: time('revisedAt'), firstSeenAt: time('firstSeenAt'), resolvedAt: time('resolvedAt') },
    hostName: sql`(SELECT "name" FROM "Host" WHERE "id" = f."hostId")`,
  };
  const rest = allOf([order.after && beside(db, order, 'after', order.after)]);
  const read = (route: Route, sort: Sql, range = rest): Promise<ListedFinding[]> => {
    const ids = sql`SELECT f."id" FROM ${along(db, route, range, matching(db, selection))} ORDER BY ${sort} LIMIT ${limit}`;
    return selectRows(
      queries,
      cells,
      sql`(${ids}) AS page ${db.thenJoin} "Finding" AS f ON f."id" = page."id"`,
      orderBy(order),
    );
  };

  const direct = directRoute(db, selection);
  if (direct) return read(direct, orderOfIndex(order, selection, direct));
  const walk = walkFor(selection, order);
  const sort = orderOfIndex(order, selection, walk);
  const narrow = narrowRoute(db, selection, walk);
  if (!narrow) return read(walk, sort);

  const walked = along(db, walk, rest, walk.met ? matching(db, walk.met) : allOf([]));
  const [edge] = await selectRows<FindingPosition>(
    queries,
    { id: cells.id, resolvedAt: cells.resolvedAt },
    sql`(SELECT f."id", f."resolvedAt" FROM ${walked} ORDER BY ${sort} LIMIT 1 OFFSET ${WINDOW * limit}) AS f`,
  );
  const near = await read(walk, sort, allOf([rest, edge && beside(db, order, 'before', edge)]));
  if (!edge || near.length === limit) return near;
  // No index has this order, so PostgreSQL does not walk on in the hope of an early match.
  return read(narrow, orderBy(order, undefined, 'f."id" + 0'));
}

/** `selection` names hosts. */
export function countByRule(
  queries: Queries,
  selection: FindingSelection,
): Promise<{ rule: string; severity: Severity; count: number }[]> {
  const db = dialectOf(queries);
  const source = sql`(
    SELECT f."rule", ${severityAt(selection.at)} AS "severity", COUNT(*) AS "count" FROM "Finding" AS f ${db.indexedBy(FINDING_INDEX.host)}
    WHERE ${matching(db, selection)} GROUP BY 1, 2) AS counts`;
  return selectRows(queries, columnsOf('counts', 'rule', 'severity', 'count'), source);
}

export type WaiverCandidate = Pick<ListedFinding, 'id' | 'hostId' | 'path' | 'severity' | 'firstSeenAt'> & {
  waiverId: string | null;
};

/** A rule's unresolved findings within a waiver's scope, by id. */
export function findWaiverCandidates(
  queries: Queries,
  { rule, hostId, under, hosts }: { rule: string } & Partial<{ hostId: string; under: string; hosts: HostSet }>,
  afterId: number,
  limit: number,
): Promise<WaiverCandidate[]> {
  const db = dialectOf(queries);
  const index = hostId ? FINDING_INDEX.host : FINDING_INDEX[under ? 'path' : 'rule'];
  const conditions = allOf([
    sql`f."rule" = ${rule} AND f."status" IN ('open', 'waived') AND f."id" > ${afterId}`,
    index !== FINDING_INDEX.path && sql`f."resolvedAt" IS NULL`,
    hostId && sql`f."hostId" = ${hostId}`,
    under && atOrBelow(under),
    hosts && sql`f."hostId" IN (${idsInSet(hosts)})`,
  ]);
  const ids = sql`SELECT f."id" FROM "Finding" AS f ${db.indexedBy(index)} WHERE ${conditions} ORDER BY f."id" LIMIT ${limit}`;
  const source = sql`(${ids}) AS page ${db.thenJoin} "Finding" AS f ON f."id" = page."id"`;
  const cells = {
    ...columnsOf('f', 'id', 'hostId', 'path', 'severity', 'waiverId'),
    firstSeenAt: db.milliseconds(sql`f."firstSeenAt"`),
  };
  return selectRows(queries, cells, source, sql`f."id"`);
}
