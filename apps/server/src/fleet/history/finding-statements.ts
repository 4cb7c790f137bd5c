// SQL that writes findings, any number at a time. Run it within keepingSummaries.

import type { Resolution, Severity } from '@hierwatch/contracts';
import {
  boundedKey,
  columnsOf,
  deleteRows,
  dialectOf,
  insertRows,
  type Queries,
  selectRows,
  selectValues,
  sql,
  updateRows,
} from '../../platform/database/sql.ts';
import { FINDING_INDEX } from '../indexes.ts';
import { type HostMoment, momentRows } from './compliance-statements.ts';

export interface FindingContent {
  severity: Severity;
  /** Returns JSON. */
  readEvidence(): string;
  evidenceBytes: number;
  evidenceHash: string;
}

export interface NewFinding extends FindingContent {
  rule: string;
  path: string;
  discriminator: string;
}

export type OpenFinding = Omit<NewFinding, 'readEvidence' | 'evidenceBytes'> & {
  id: number;
  hostId: string;
  ruleRevision: string | null;
};

/** A finding whose `waiverId` is due to change. */
export interface WaiverMark {
  id: number;
  hostId: string;
  pathKey: string;
  waiverId: string | null;
}

const CONTENT = { severity: 'text', evidence: 'text', evidenceHash: 'text', revisedAt: 'time' } as const;
const STATUS = { id: 'integer', status: 'text', waiverId: 'text' } as const;

function withContent<Row extends FindingContent & { at: Date }>(row: Row): Row & { evidence: string; revisedAt: Date } {
  return { revisedAt: row.at, evidence: row.readEvidence(), ...row };
}

export function findOpenFindings(queries: Queries, hostIds: string[]): Promise<OpenFinding[]> {
  const db = dialectOf(queries);
  const ruleRevision = sql`CASE WHEN ${db.position(sql`f."rule"`, '.')} > 0 THEN ${db.jsonText(sql`f."evidence"`, 'ruleRevision')} END`;
  return selectRows(
    queries,
    { ...columnsOf('f', 'id', 'hostId', 'rule', 'path', 'discriminator', 'severity', 'evidenceHash'), ruleRevision },
    sql`${db.values('host', 'text', hostIds)} ${db.thenJoin} "Finding" AS f ${db.indexedBy(FINDING_INDEX.host)}
      ON f."hostId" = host.value AND f."resolvedAt" IS NULL`,
  );
}

export async function insertFindings(queries: Queries, rows: (NewFinding & HostMoment)[]): Promise<void> {
  const keyed = rows.map((row) => ({ pathKey: boundedKey(row.path), firstSeenAt: row.at, ...withContent(row) }));
  const place = { hostId: 'text', rule: 'text', path: 'text', pathKey: 'text', discriminator: 'text' } as const;
  await insertRows(queries, 'Finding', { ...place, firstSeenAt: 'time', ...CONTENT }, keyed);
  const paths = new Map(keyed.map(({ pathKey, path }) => [pathKey, { pathKey, isLong: pathKey !== path }]));
  const shape = { pathKey: 'text', isLong: 'boolean' } as const;
  await insertRows(queries, 'FindingPath', shape, [...paths.values()], sql`ON CONFLICT DO NOTHING`);
}

/** Gives findings new content, and keeps the old as a revision that ends at `at`. */
export async function reviseFindings(
  queries: Queries,
  rows: (FindingContent & { id: number; at: Date })[],
): Promise<void> {
  if (rows.length === 0) return;
  const db = dialectOf(queries);
  await queries.$executeRaw`
    INSERT INTO "FindingRevision" ("findingId", "severity", "evidence", "validFrom", "validUntil")
    SELECT f."id", f."severity", f."evidence", f."revisedAt", r."at"
    FROM ${db.rows('r', { id: 'integer', at: 'time' }, rows)} ${db.thenJoin} "Finding" AS f ON f."id" = r."id"`;
  await updateRows(queries, 'Finding', { id: 'integer', ...CONTENT }, rows.map(withContent));
}

export function closeFindings(
  queries: Queries,
  rows: { id: number; resolution: Resolution; at: Date }[],
): Promise<void> {
  const closed = rows.map(({ id, resolution, at }) => ({ id, status: 'resolved', resolvedAt: at, resolution }));
  return updateRows(queries, 'Finding', { ...STATUS, resolvedAt: 'time', resolution: 'text' }, closed);
}

/** The hosts with a finding that a waiver covers up to `until`, or longer. */
export async function findCoveredHosts(queries: Queries, waiverId: string, until: Date): Promise<string[]> {
  const source = sql`(
    SELECT DISTINCT f."hostId" FROM "WaivedPeriod" AS p ${dialectOf(queries).thenJoin} "Finding" AS f ON f."id" = p."findingId"
    WHERE p."waiverId" = ${waiverId} AND p."validUntil" >= ${until}) AS covered`;
  return selectValues(queries, sql`"hostId"`, source);
}

/** Those that are unresolved, and do not name the longest-lasting waiver that covers them at their host's moment. */
export function findDueMarks(queries: Queries, moments: HostMoment[]): Promise<WaiverMark[]> {
  const db = dialectOf(queries);
  const source = sql`(
    SELECT f."id", f."hostId", f."pathKey", f."waiverId" AS "marked", (
      SELECT w."id" FROM "WaivedPeriod" AS p ${db.thenJoin} "Waiver" AS w ON w."id" = p."waiverId"
      WHERE p."findingId" = f."id" AND p."validFrom" <= m."at" AND p."validUntil" > m."at"
      ORDER BY w."expiresAt" DESC, w."id" DESC LIMIT 1
    ) AS "waiverId"
    FROM ${momentRows(queries, moments)} ${db.thenJoin} "Finding" AS f ${db.indexedBy(FINDING_INDEX.host)}
      ON f."hostId" = m."hostId" AND f."resolvedAt" IS NULL
  ) AS due WHERE due."marked" IS DISTINCT FROM due."waiverId"`;
  return selectRows(queries, columnsOf('due', 'id', 'hostId', 'pathKey', 'waiverId'), source);
}

export function markFindings(queries: Queries, marks: WaiverMark[]): Promise<void> {
  const rows = marks.map(({ id, waiverId }) => ({ id, waiverId, status: waiverId === null ? 'open' : 'waived' }));
  return updateRows(queries, 'Finding', STATUS, rows);
}

export function findResolved(queries: Queries, ids: number[]): Promise<Omit<WaiverMark, 'waiverId'>[]> {
  const db = dialectOf(queries);
  const source = sql`"Finding" AS f
    WHERE ${db.among(sql`f."id"`, 'integer', ids)} AND ${db.unindexed(sql`f."status"`)} = 'resolved'`;
  return selectRows(queries, columnsOf('f', 'id', 'hostId', 'pathKey'), source);
}

export async function deleteFindings(queries: Queries, findings: { id: number; pathKey: string }[]): Promise<void> {
  await deleteRows(queries, 'Finding', { id: 'integer' }, findings);
  const unused = sql`AND NOT EXISTS (SELECT 1 FROM "Finding" WHERE "pathKey" = "FindingPath"."pathKey")`;
  await deleteRows(queries, 'FindingPath', { pathKey: 'text' }, findings, unused);
}

export async function deleteRevisions(queries: Queries, ids: number[]): Promise<void> {
  await queries.findingRevision.deleteMany({ where: { id: { in: ids } } });
}
