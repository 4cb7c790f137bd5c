// The filters of the findings API as SQL, on "Finding" AS f.

import type { FindingQuery } from '@hierwatch/contracts';
import type { HostSet } from '../../access/host-set.ts';
import { isInSet } from '../../access/host-set.ts';
import {
  allOf,
  boundedKey,
  type Dialect,
  KEY_PREFIX_LENGTH,
  keyPrefix,
  raw,
  type Sql,
  sql,
} from '../../platform/database/sql.ts';

/** A query's filters, with what they refer to looked up. */
export interface FindingSelection
  extends Pick<FindingQuery, 'status' | 'rule' | 'severity' | 'path' | 'q' | 'resolution'> {
  ids?: number[] | undefined;
  hostIds?: string[] | undefined;
  hostName?: string | undefined;
  /** The caller's, narrowed by a label. */
  hosts: HostSet | undefined;
  assignee?: string | null | undefined;
  /** Of all paths that hold `q`, where they are known. */
  pathKeys?: string[] | undefined;
  /** Without a final slash, and not the root. */
  under?: string | undefined;
  /** With `coversUntil`, only what it is due to cover until then. */
  waiver?: { id: string; coversUntil?: Date } | undefined;
  firstSeenFrom?: Date | undefined;
  resolvedFrom?: Date | undefined;
  /** No finding with a lower id matches. */
  floorId?: number | undefined;
  at?: Date | undefined;
}

const inForceAt = (at: Date): Sql => sql`"validFrom" <= ${at} AND "validUntil" > ${at}`;

export function withStatus({ status, at }: Pick<FindingSelection, 'status' | 'at'>): Sql {
  if (status === 'resolved') {
    return sql`f."status" = 'resolved' AND f."resolvedAt" ${at ? sql`<= ${at}` : sql`IS NOT NULL`}`;
  }
  if (!at) return sql`f."status" = ${status} AND f."resolvedAt" IS NULL`;
  return sql`f."firstSeenAt" <= ${at} AND (f."resolvedAt" IS NULL OR f."resolvedAt" > ${at})
    AND ${raw(status === 'open' ? 'NOT' : '')} EXISTS (
      SELECT 1 FROM "WaivedPeriod" WHERE "findingId" = f."id" AND ${inForceAt(at)})`;
}

export function severityAt(at: Date | undefined): Sql {
  if (!at) return sql`f."severity"`;
  return sql`CASE WHEN f."revisedAt" <= ${at} THEN f."severity" ELSE coalesce((
    SELECT "severity" FROM "FindingRevision" WHERE "findingId" = f."id" AND ${inForceAt(at)} LIMIT 1), f."severity") END`;
}

/** The findings that a waiver covers or covered, as the status asks. */
export function coveredBy(
  { id, coversUntil }: NonNullable<FindingSelection['waiver']>,
  { status, at }: FindingSelection,
): Sql {
  const periods = allOf([
    sql`"waiverId" = ${id}`,
    coversUntil && sql`"validUntil" = ${coversUntil}`,
    at && (status === 'waived' ? inForceAt(at) : sql`"validFrom" <= ${at}`),
  ]);
  return sql`f."id" IN (SELECT "findingId" FROM "WaivedPeriod" WHERE ${periods})`;
}

export function atOrBelow(directory: string): Sql {
  // "0" is the character after "/", and "~" comes after every character of a hash.
  const within = (column: Sql): Sql => sql`${column} >= ${directory} AND ${column} < ${`${directory}0`}
    AND (${column} = ${directory} OR ${column} >= ${`${directory}/`})`;
  if (keyPrefix(`${directory}/`) === `${directory}/`) return within(sql`f."pathKey"`);
  const prefix = keyPrefix(directory);
  return sql`f."pathKey" >= ${prefix} AND f."pathKey" < ${`${prefix}~`} AND ${within(sql`f."path"`)}`;
}

/** Two conditions: the first needs only an index, and spares nearly every row the second. */
function pathContaining(db: Dialect, piece: string, key: Sql, path: Sql): Sql {
  const longest = raw(String(KEY_PREFIX_LENGTH));
  return sql`(${db.position(key, piece)} > 0 OR octet_length(${key}) > ${longest})
    AND (length(${key}) <= ${longest} AND ${db.position(key, piece)} > 0 OR ${db.position(path, piece)} > 0)`;
}

/** On "FindingGroup" AS g. */
export function groupContaining(db: Dialect, piece: string): Sql {
  return pathContaining(db, piece, sql`g."pathKey"`, sql`(SELECT "path" FROM "Finding" WHERE "id" = g."exampleId")`);
}

/** Null stands for nobody. */
function assignedTo(assignee: string | null): Sql {
  const assignment = sql`SELECT 1 FROM "Assignment" WHERE "pathKey" = f."pathKey" AND "rule" = f."rule" AND "hostId" = f."hostId"`;
  return assignee === null ? sql`NOT EXISTS (${assignment})` : sql`EXISTS (${assignment} AND "assignee" = ${assignee})`;
}

function ofHosts(db: Dialect, ids: string[]): Sql {
  // Only an equality lets the index give the order.
  return ids.length === 1 ? sql`f."hostId" = ${ids[0]}` : db.among(sql`f."hostId"`, 'text', ids);
}

export function matching(db: Dialect, selection: FindingSelection): Sql {
  const { hostIds, hostName, rule, severity, path, under, q, hosts, resolution, waiver, at } = selection;
  const { firstSeenFrom, resolvedFrom, floorId, assignee } = selection;
  return allOf([
    selection.ids && db.among(sql`f."id"`, 'integer', selection.ids),
    hostIds && ofHosts(db, hostIds),
    rule && sql`f."rule" = ${rule}`,
    path && sql`f."pathKey" = ${boundedKey(path)}`,
    resolution && sql`f."resolution" = ${resolution}`,
    firstSeenFrom && sql`f."firstSeenAt" >= ${firstSeenFrom}`,
    resolvedFrom && sql`f."resolvedAt" >= ${resolvedFrom}`,
    floorId !== undefined && sql`f."id" >= ${db.typed('integer', floorId)}`,
    under && atOrBelow(under),
    q && pathContaining(db, q, sql`f."pathKey"`, sql`f."path"`),
    severity && sql`${severityAt(at)} = ${severity}`,
    withStatus(selection),
    hosts && isInSet(sql`f."hostId"`, hosts),
    assignee !== undefined && assignedTo(assignee),
    hostName && sql`EXISTS (SELECT 1 FROM "Host" WHERE "id" = f."hostId" AND "name" = ${hostName})`,
    waiver && coveredBy(waiver, selection),
  ]);
}
