// SQL that writes findings, any number at a time. Run it within keepingSummaries.

import type { Resolution, Severity } from '@hierwatch/contracts';
import { Prisma } from '../../generated/prisma/client.ts';
import { boundedKey } from '../../platform/database/bounded-key.ts';
import type { Queries } from '../../platform/database/database.ts';
import { dialectOf } from '../../platform/database/dialect.ts';
import { columnsOf, selectRows } from '../../platform/database/select.ts';
import { inSlices } from '../../platform/database/slices.ts';
import { FINDING_INDEX } from '../indexes.ts';
import { type HostMoment, momentRows } from './compliance-statements.ts';

const { sql } = Prisma;

export interface FindingContent {
  severity: Severity;
  /** JSON, as UTF-8. */
  evidence: Uint8Array;
  evidenceHash: string;
}

export interface NewFinding extends FindingContent {
  rule: string;
  path: string;
  discriminator: string;
}

export type OpenFinding = Omit<NewFinding, 'evidence'> & { id: number; hostId: string };

/** A finding whose `waiverId` is due to change. */
export interface WaiverMark {
  id: number;
  hostId: string;
  pathKey: string;
  waiverId: string | null;
}

const CONTENT = { severity: 'text', evidence: 'text', evidenceHash: 'text', at: 'time' } as const;
const utf8 = new TextDecoder();

export function findOpenFindings(queries: Queries, hostIds: string[]): Promise<OpenFinding[]> {
  const db = dialectOf(queries);
  return selectRows(
    queries,
    columnsOf('f', 'id', 'hostId', 'rule', 'path', 'discriminator', 'severity', 'evidenceHash'),
    sql`${db.values('host', 'text', hostIds)} ${db.thenJoin} "Finding" AS f ${db.indexedBy(FINDING_INDEX.host)}
      ON f."hostId" = host.value AND f."resolvedAt" IS NULL`,
  );
}

export async function insertFindings(
  queries: Queries,
  rows: (NewFinding & { hostId: string; at: Date })[],
): Promise<void> {
  const shape = {
    hostId: 'text',
    rule: 'text',
    path: 'text',
    pathKey: 'text',
    discriminator: 'text',
    ...CONTENT,
  } as const;
  const columns = sql`"hostId", "rule", "path", "pathKey", "discriminator", "severity", "evidence", "evidenceHash"`;
  for (const some of inSlices(rows)) {
    const keyed = some.map((row) => ({ pathKey: boundedKey(row.path), ...row, evidence: utf8.decode(row.evidence) }));
    await queries.$executeRaw`
      INSERT INTO "Finding" ("revisedAt", "firstSeenAt", ${columns})
      SELECT "at", "at", ${columns} FROM ${dialectOf(queries).rows('r', shape, keyed)} ORDER BY r."key"`;
    const paths = new Map(keyed.map(({ pathKey, path }) => [pathKey, { pathKey, isLong: pathKey !== path }]));
    await queries.$executeRaw`
      INSERT INTO "FindingPath" ("pathKey", "isLong")
      SELECT "pathKey", "isLong" FROM ${dialectOf(queries).rows('r', { pathKey: 'text', isLong: 'boolean' }, [...paths.values()])}
      WHERE NOT EXISTS (SELECT 1 FROM "FindingPath" AS known WHERE known."pathKey" = r."pathKey")`;
  }
}

/** Gives findings new content, and keeps the old as a revision that ends at `at`. */
export async function reviseFindings(
  queries: Queries,
  rows: (FindingContent & { id: number; at: Date })[],
): Promise<void> {
  const db = dialectOf(queries);
  for (const some of inSlices(rows)) {
    await queries.$executeRaw`
      INSERT INTO "FindingRevision" ("findingId", "severity", "evidence", "validFrom", "validUntil")
      SELECT f."id", f."severity", f."evidence", f."revisedAt", r."at"
      FROM ${db.rows('r', { id: 'integer', at: 'time' }, some)} ${db.thenJoin} "Finding" AS f ON f."id" = r."id"`;
    const decoded = some.map((row) => ({ ...row, evidence: utf8.decode(row.evidence) }));
    await queries.$executeRaw`
      UPDATE "Finding"
      SET "severity" = r."severity", "evidence" = r."evidence", "evidenceHash" = r."evidenceHash", "revisedAt" = r."at"
      FROM ${db.rows('r', { id: 'integer', ...CONTENT }, decoded)} WHERE "Finding"."id" = r."id"`;
  }
}

export async function closeFindings(
  queries: Queries,
  rows: { id: number; resolution: Resolution; at: Date }[],
): Promise<void> {
  for (const some of inSlices(rows)) {
    await queries.$executeRaw`
      UPDATE "Finding" SET "status" = 'resolved', "resolvedAt" = r."at", "resolution" = r."resolution", "waiverId" = NULL
      FROM ${dialectOf(queries).rows('r', { id: 'integer', resolution: 'text', at: 'time' }, some)} WHERE "Finding"."id" = r."id"`;
  }
}

/** The hosts with a finding that a waiver covers up to `until`, or longer. */
export async function findCoveredHosts(queries: Queries, waiverId: string, until: Date): Promise<string[]> {
  const source = sql`(
    SELECT DISTINCT f."hostId" FROM "WaivedPeriod" AS p ${dialectOf(queries).thenJoin} "Finding" AS f ON f."id" = p."findingId"
    WHERE p."waiverId" = ${waiverId} AND p."validUntil" >= ${until}) AS covered`;
  return (await selectRows<{ hostId: string }>(queries, columnsOf('covered', 'hostId'), source)).map(
    ({ hostId }) => hostId,
  );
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

export async function markFindings(queries: Queries, marks: WaiverMark[]): Promise<void> {
  if (marks.length === 0) return;
  await queries.$executeRaw`
    UPDATE "Finding"
    SET "waiverId" = r."waiverId", "status" = CASE WHEN r."waiverId" IS NULL THEN 'open' ELSE 'waived' END
    FROM ${dialectOf(queries).rows('r', { id: 'integer', waiverId: 'text' }, marks)} WHERE "Finding"."id" = r."id"`;
}

export function findResolved(queries: Queries, ids: number[]): Promise<Omit<WaiverMark, 'waiverId'>[]> {
  const db = dialectOf(queries);
  const source = sql`"Finding" AS f
    WHERE ${db.among(sql`f."id"`, 'integer', ids)} AND ${db.unindexed(sql`f."status"`)} = 'resolved'`;
  return selectRows(queries, columnsOf('f', 'id', 'hostId', 'pathKey'), source);
}

export async function deleteFindings(queries: Queries, findings: { id: number; pathKey: string }[]): Promise<void> {
  if (findings.length === 0) return;
  const db = dialectOf(queries);
  const ids = findings.map(({ id }) => id);
  const pathKeys = findings.map(({ pathKey }) => pathKey);
  await queries.$executeRaw`DELETE FROM "Finding" WHERE ${db.among(sql`"id"`, 'integer', ids)}`;
  await queries.$executeRaw`
    DELETE FROM "FindingPath" WHERE ${db.among(sql`"pathKey"`, 'text', pathKeys)}
      AND NOT EXISTS (SELECT 1 FROM "Finding" WHERE "pathKey" = "FindingPath"."pathKey")`;
}

export async function deleteRevisions(queries: Queries, ids: number[]): Promise<void> {
  await queries.findingRevision.deleteMany({ where: { id: { in: ids } } });
}
