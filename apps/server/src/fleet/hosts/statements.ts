// SQL that lists and counts hosts, on "Host" AS h. Their rows are wide, so it reads indexes where it can.

import type { HostState, OperatingSystem, SeverityCounts } from '@hierwatch/contracts';
import type { HostSet } from '../../access/host-set.ts';
import { idsInSet, isInSet } from '../../access/host-set.ts';
import type { Host } from '../../generated/prisma/client.ts';
import {
  allOf,
  boundedKey,
  columnsOf,
  type Dialect,
  dialectOf,
  join,
  KEY_PREFIX_LENGTH,
  type Queries,
  raw,
  type Sql,
  selectRows,
  sql,
} from '../../platform/database/sql.ts';
import { withStatus } from '../findings/conditions.ts';
import { FINDING_INDEX, HOST_INDEX } from '../indexes.ts';
import { hostTable } from './past-hosts.ts';
import { isWorseThanAt, ofLastScan, passed } from './scan-conditions.ts';

/** In characters. */
export const SORT_NAME_LENGTH = 255;

export interface HostSelection {
  retired: boolean;
  /** A host whose last scan is older is silent. */
  cutoff: Date;
  state?: HostState | undefined;
  /** As searchNameOf writes it. */
  text?: string | undefined;
  /** The caller's, narrowed by a label. */
  hosts: HostSet | undefined;
  passes?: string | undefined;
  worseSince?: Date | undefined;
  agentVersion?: string | undefined;
  os?: string | undefined;
  rule?: string | undefined;
  /** In the past. */
  at?: Date | undefined;
}

export type HostColumn =
  'id' | 'sortName' | 'score' | 'openHigh' | 'openMedium' | 'openLow' | 'lastSeenAt' | 'lastScannedAt';
/** Times are in milliseconds. */
export type HostPosition = Partial<Record<HostColumn, string | number>>;
export type HostKey = [column: HostColumn, direction: 'ASC' | 'DESC'];

/** Hosts that sort by columns that are never null among them. */
export interface Stretch {
  state?: HostState;
  known?: HostColumn;
  unknown?: HostColumn;
  keys: HostKey[];
  index: string;
}

export interface FleetTally extends SeverityCounts, Record<Exclude<HostState, 'silent'>, number> {
  hosts: number;
  /** These two are of the hosts that are not silent. */
  scored: number;
  scoreSum: number;
}

const column = (name: HostColumn): Sql => raw(`h."${name}"`);
const isTime = (name: HostColumn): boolean => name.endsWith('At');

function inState(state: HostState, { cutoff, retired }: HostSelection): Sql {
  if (retired) return state === 'silent' ? sql`TRUE` : sql`FALSE`;
  if (state === 'silent') return sql`h."lastScannedAt" IS NULL OR h."lastScannedAt" < ${cutoff}`;
  return sql`h."scannedState" = ${state} AND h."lastScannedAt" >= ${cutoff}`;
}

const hostsFailing = (rule: string): Sql => sql`SELECT "hostId" FROM "FailingRule" WHERE "rule" = ${rule}`;

function fails(db: Dialect, rule: string, at: Date | undefined): Sql {
  if (!at) return sql`EXISTS (${hostsFailing(rule)} AND "hostId" = h."id")`;
  return sql`h."id" IN (SELECT f."hostId" FROM "Finding" AS f ${db.indexedBy(FINDING_INDEX.rule)}
    WHERE f."rule" = ${rule} AND ${withStatus({ status: 'open', at })})`;
}

function matching(db: Dialect, selection: HostSelection): Sql {
  const { retired, state, text, hosts, os, rule, at, passes, worseSince, agentVersion } = selection;
  return allOf([
    retired ? sql`h."retiredAt" IS NOT NULL` : sql`h."retiredAt" IS NULL`,
    text &&
      sql`CASE WHEN length(h."sortName") < ${SORT_NAME_LENGTH} THEN ${db.position(sql`h."sortName"`, text)}
        ELSE ${db.position(sql`h."searchName"`, text)} END > 0`,
    os !== undefined && sql`h."osKey" = ${boundedKey(os)}`,
    state && inState(state, selection),
    hosts && isInSet(sql`h."id"`, hosts),
    rule && fails(db, rule, at),
    passes && passed(db, passes, at),
    worseSince && isWorseThanAt(worseSince),
    agentVersion !== undefined && sql`${ofLastScan('agentVersion', at)} = ${agentVersion}`,
  ]);
}

/** The hosts that match, reached by the index of one of the filters. */
function byFilter(db: Dialect, selection: HostSelection): Sql {
  const { state, text, hosts, os, rule, at } = selection;
  if (at) return sql`${hostTable(db, at)} WHERE ${matching(db, selection)}`;
  const ids = hosts ? idsInSet(hosts) : rule && hostsFailing(rule);
  if (ids) {
    const rest = { ...selection, ...(hosts ? { hosts: undefined } : { rule: undefined }) };
    return sql`"Host" AS h WHERE h."id" IN (${ids}) AND ${db.unindexed(matching(db, rest))}`;
  }
  let index: string = HOST_INDEX.os;
  if (text) index = HOST_INDEX.name;
  else if (state && os === undefined) index = HOST_INDEX.lastScan;
  return sql`"Host" AS h ${db.indexedBy(index)} WHERE ${matching(db, selection)}`;
}

export async function countHosts(queries: Queries, selection: HostSelection): Promise<number> {
  const [row] = await queries.$queryRaw<{ hosts: bigint }[]>`
    SELECT COUNT(*) AS "hosts" FROM ${byFilter(dialectOf(queries), selection)}`;
  return Number(row?.hosts);
}

function following([key, ...rest]: HostKey[], last: HostPosition): Sql {
  const [name, direction] = key as HostKey;
  const value = isTime(name) ? new Date(last[name] as number) : last[name];
  const sign = raw(direction === 'ASC' ? '>' : '<');
  const past = sql`${column(name)} ${sign} ${value}`;
  return rest.length === 0 ? past : sql`${column(name)} ${sign}= ${value} AND (${past} OR ${following(rest, last)})`;
}

/** Returns their keys, of which the id is one. `few` hosts are sorted faster than they are found in the order's index. */
export function selectHosts(
  queries: Queries,
  selection: HostSelection,
  { state, known, unknown, keys, index }: Stretch,
  { limit, last, few }: { limit: number; last: HostPosition | undefined; few: boolean },
): Promise<HostPosition[]> {
  const db = dialectOf(queries);
  const hosts = few
    ? byFilter(db, selection)
    : sql`${hostTable(db, selection.at, index)} WHERE ${matching(db, selection)}`;
  const within = allOf([
    state && inState(state, selection),
    known && sql`${column(known)} IS NOT NULL`,
    unknown && sql`${column(unknown)} IS NULL`,
    last && following(keys, last),
  ]);
  const names = keys.map(([name]) => name);
  const order = join(keys.map(([name, direction]) => sql`${column(name)} ${raw(direction)}`));
  const cells = names.map((name) => [name, isTime(name) ? db.milliseconds(column(name)) : column(name)]);
  const page = sql`(
    SELECT ${join(names.map(column))} FROM ${hosts} AND ${few ? db.unindexed(sql`(${within})`) : within}
    ORDER BY ${order} LIMIT ${limit}) AS h`;
  return selectRows<HostPosition>(queries, Object.fromEntries(cells), page, order);
}

/** What a list shows of a host. Times are in milliseconds. */
export interface ListedHost
  extends Pick<
      Host,
      | 'id'
      | 'name'
      | 'facts'
      | 'conflict'
      | 'agent'
      | 'scannedState'
      | 'score'
      | 'openHigh'
      | 'openMedium'
      | 'openLow'
      | 'waivedCount'
    >,
    Record<'enrolledAt' | 'lastSeenAt', number>,
    Record<'lastScannedAt' | 'keyRevokedAt' | 'retiredAt', number | null> {
  agentVersion: string | null;
  /** JSON: [name, value, 1 if it is assigned][], by name. */
  labels: string;
}

/** In no order. */
export function readListedHosts(queries: Queries, ids: string[], at?: Date): Promise<ListedHost[]> {
  const db = dialectOf(queries);
  const time = (name: string): Sql => db.milliseconds(raw(`h."${name}"`));
  const labels = db.jsonRows(
    [sql`l."name"`, sql`l."value"`, sql`CASE WHEN l."assigned" THEN 1 ELSE 0 END`],
    sql`l."name"`,
  );
  const cells = {
    ...columnsOf('h', 'id', 'name', 'facts', 'conflict', 'agent', 'scannedState', 'score'),
    ...columnsOf('h', 'openHigh', 'openMedium', 'openLow', 'waivedCount'),
    ...{ enrolledAt: time('enrolledAt'), lastSeenAt: time('lastSeenAt'), lastScannedAt: time('lastScannedAt') },
    ...{ keyRevokedAt: time('keyRevokedAt'), retiredAt: time('retiredAt') },
    agentVersion: ofLastScan('agentVersion', at),
    // Joined to a text, so that it stays one on both databases.
    labels: sql`(SELECT ${labels} FROM "HostLabel" AS l WHERE l."hostId" = h."id") || ''`,
  };
  return selectRows(queries, cells, sql`${hostTable(db, at)} WHERE ${db.among(sql`h."id"`, 'text', ids)}`);
}

export async function tallyFleet(queries: Queries, selection: HostSelection): Promise<FleetTally> {
  const { cutoff, at } = selection;
  const db = dialectOf(queries);
  const sum = (name: string): Sql => raw(`CAST(coalesce(SUM("${name}"), 0) AS BIGINT)`);
  const inService = selection.hosts
    ? byFilter(db, selection)
    : sql`${hostTable(db, at, HOST_INDEX.lastScan)} WHERE ${matching(db, selection)}`;
  const source = sql`(
    SELECT COUNT(*) AS "hosts", ${sum('openHigh')} AS "high", ${sum('openMedium')} AS "medium", ${sum('openLow')} AS "low"
    FROM ${inService}
  ) AS fleet, (
    SELECT COUNT(*) FILTER (WHERE "scannedState" = 'compliant') AS "compliant",
      COUNT(*) FILTER (WHERE "scannedState" = 'non-compliant') AS "non-compliant",
      COUNT(*) FILTER (WHERE "scannedState" = 'incomplete') AS "incomplete",
      COUNT("score") AS "scored", ${sum('score')} AS "scoreSum"
    FROM ${inService} AND "lastScannedAt" >= ${cutoff}
  ) AS heard`;
  const cells = {
    ...columnsOf('fleet', 'hosts', 'high', 'medium', 'low'),
    ...columnsOf('heard', 'compliant', 'non-compliant', 'incomplete', 'scored', 'scoreSum'),
  };
  return (await selectRows<FleetTally>(queries, cells, source))[0] as FleetTally;
}

export function countSystems(
  queries: Queries,
  hosts: HostSet | undefined,
  lastKey: string,
  limit: number,
): Promise<(OperatingSystem & { osKey: string })[]> {
  const whole = (name: 'os' | 'osName'): Sql => {
    const key = raw(`"${name}Key"`);
    return sql`CASE WHEN length(s.${key}) <= ${KEY_PREFIX_LENGTH} THEN s.${key} ELSE (
      SELECT h.${raw(`"${name}"`)} FROM "Host" AS h WHERE h."osKey" = s."osKey" AND h.${key} = s.${key} LIMIT 1) END`;
  };
  const source = sql`(
    SELECT "osKey", MAX("osNameKey") AS "osNameKey", COUNT(*) AS "hosts"
    FROM "Host" ${hosts ? raw('') : dialectOf(queries).indexedBy(HOST_INDEX.os)} WHERE "retiredAt" IS NULL AND "osKey" > ${lastKey}
      AND ${allOf([hosts && sql`"id" IN (${idsInSet(hosts)})`])}
    GROUP BY "osKey" ORDER BY "osKey" LIMIT ${limit}) AS s`;
  const cells = { ...columnsOf('s', 'osKey', 'hosts'), os: whole('os'), name: whole('osName') };
  return selectRows(queries, cells, source, sql`s."osKey"`);
}

export function countAgentVersions(
  queries: Queries,
  selection: HostSelection,
): Promise<{ version: string; hosts: number }[]> {
  const source = sql`(
    SELECT ${ofLastScan('agentVersion')} AS "version", COUNT(*) AS "hosts"
    FROM ${byFilter(dialectOf(queries), selection)} AND h."latestScanId" IS NOT NULL GROUP BY 1) AS v`;
  return selectRows(queries, columnsOf('v', 'version', 'hosts'), source, sql`v."version"`);
}
