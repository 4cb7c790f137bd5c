// SQL for the periods in which waivers cover findings, a whole batch at a time.

import type { TrackedFinding } from '@hierwatch/contracts';
import type { HostSet } from '../../access/host-set.ts';
import { idsInSet } from '../../access/host-set.ts';
import type { Finding } from '../../generated/prisma/client.ts';
import {
  allOf,
  columnsOf,
  deleteRows,
  dialectOf,
  insertRows,
  type Queries,
  type Sql,
  selectRows,
  selectValues,
  sql,
} from '../../platform/database/sql.ts';
import { FINDING_INDEX } from '../indexes.ts';
import { type HostMoment, momentRows } from './compliance-statements.ts';

/** Times are in milliseconds. */
export interface NewPeriod {
  findingId: number;
  waiverId: string;
  validFrom: number;
  validUntil: number;
}

const NEW_PERIOD = { findingId: 'integer', waiverId: 'text', validFrom: 'time', validUntil: 'time' } as const;

export async function replacePeriods(queries: Queries, stale: { id: number }[], added: NewPeriod[]): Promise<void> {
  await deleteRows(queries, 'WaivedPeriod', { id: 'integer' }, stale);
  await insertRows(queries, 'WaivedPeriod', NEW_PERIOD, added);
}

/** By finding, the waiver that expires last among those that cover it at `at`. */
export async function findCoveringWaivers(
  queries: Queries,
  findingIds: number[],
  at: Date,
): Promise<Map<number, TrackedFinding['waiver']>> {
  if (findingIds.length === 0) return new Map();
  const db = dialectOf(queries);
  const rows = await queries.$queryRaw<
    { findingId: bigint; id: string; reason: string; author: string; expiresAt: Date }[]
  >`
    SELECT p."findingId", w."id", w."reason", w."author", w."expiresAt"
    FROM ${db.values('finding', 'integer', findingIds)}
    ${db.thenJoin} "WaivedPeriod" AS p ON p."findingId" = finding.value
    ${db.thenJoin} "Waiver" AS w ON w."id" = p."waiverId"
    WHERE p."validFrom" <= ${at} AND p."validUntil" > ${at}
    ORDER BY w."expiresAt", w."id"`;
  return new Map(
    rows.map(({ findingId, expiresAt, ...waiver }) => [
      Number(findingId),
      { ...waiver, expiresAt: expiresAt.toISOString() },
    ]),
  );
}

function onHosts(hosts: HostSet | undefined): Sql {
  return allOf([hosts && sql`(SELECT "hostId" FROM "Finding" WHERE "id" = "findingId") IN (${idsInSet(hosts)})`]);
}

/** The waivers that name one of the hosts, or have covered a finding on one. */
export function findWaiversOnHosts(queries: Queries, hosts: HostSet): Promise<string[]> {
  const source = sql`"Waiver" AS w WHERE w."hostId" IN (${idsInSet(hosts)})
    OR (w."hostId" IS NULL AND EXISTS (SELECT 1 FROM "WaivedPeriod" WHERE "waiverId" = w."id" AND ${onHosts(hosts)}))`;
  return selectValues(queries, sql`w."id"`, source);
}

/** What a waiver was due to cover until `from`, it covers until `to`. */
export async function prolongPeriods(queries: Queries, waiverId: string, from: Date, to: Date): Promise<void> {
  await queries.waivedPeriod.updateMany({ where: { waiverId, validUntil: from }, data: { validUntil: to } });
}

export async function countMatches(
  queries: Queries,
  waiverIds: string[],
  at: Date,
  hosts: HostSet | undefined,
): Promise<Map<string, { matched: number; everMatched: number }>> {
  const db = dialectOf(queries);
  const rows = await queries.$queryRaw<{ waiverId: string; matched: bigint; ever: bigint }[]>`
    SELECT "waiverId", count(*) FILTER (WHERE "validUntil" > ${at}) AS "matched", count(DISTINCT "findingId") AS "ever"
    FROM "WaivedPeriod" WHERE ${db.among(sql`"waiverId"`, 'text', waiverIds)} AND ${onHosts(hosts)}
    GROUP BY "waiverId"`;
  return new Map(rows.map((row) => [row.waiverId, { matched: Number(row.matched), everMatched: Number(row.ever) }]));
}

/** Joins m to the findings f that reach their host's moment. */
function findingsReaching(queries: Queries, moments: HostMoment[]): Sql {
  const db = dialectOf(queries);
  return sql`${momentRows(queries, moments)} ${db.thenJoin} "Finding" AS f ${db.indexedBy(FINDING_INDEX.host)}
    ON f."hostId" = m."hostId" AND coalesce(f."resolvedAt", m."at") >= m."at"`;
}

/** Times are in milliseconds. */
export type FindingLife = Pick<Finding, 'id' | 'hostId' | 'rule' | 'path'> & {
  firstSeenAt: number;
  resolvedAt: number | null;
};

export function findFindingLives(queries: Queries, moments: HostMoment[], rules: string[]): Promise<FindingLife[]> {
  const db = dialectOf(queries);
  const cells = {
    ...columnsOf('f', 'id', 'hostId', 'rule', 'path'),
    firstSeenAt: db.milliseconds(sql`f."firstSeenAt"`),
    resolvedAt: db.milliseconds(sql`f."resolvedAt"`),
  };
  // An empty text joined to the column keeps PostgreSQL off the index of rules.
  const ofRules = db.among(sql`(f."rule" || '')`, 'text', rules);
  return selectRows(queries, cells, sql`${findingsReaching(queries, moments)} WHERE ${ofRules}`);
}

/** The periods that reach their host's moment. */
export function findPeriods(queries: Queries, moments: HostMoment[]): Promise<(NewPeriod & { id: number })[]> {
  const db = dialectOf(queries);
  const cells = {
    ...columnsOf('p', 'id', 'findingId', 'waiverId'),
    validFrom: db.milliseconds(sql`p."validFrom"`),
    validUntil: db.milliseconds(sql`p."validUntil"`),
  };
  const source = sql`${findingsReaching(queries, moments)}
    ${db.thenJoin} "WaivedPeriod" AS p ON p."findingId" = f."id" WHERE p."validUntil" >= m."at"`;
  return selectRows(queries, cells, source);
}
