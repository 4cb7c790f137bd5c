// SQL that writes findings, any number at a time. Run it within keepingSummaries.

import type { Resolution, Severity } from '@hierwatch/contracts';
import { Prisma } from '../generated/prisma/client.ts';
import { boundedKey } from './bounded-key.ts';
import type { Queries } from './database.ts';
import { dialectOf } from './dialect.ts';
import { FINDING_INDEX } from './indexes.ts';
import { columnsOf, selectRows } from './select.ts';
import { inSlices } from './slices.ts';

const { sql } = Prisma;

export interface FindingContent {
  severity: Severity;
  evidence: string;
  evidenceHash: string;
}

export interface NewFinding extends FindingContent {
  rule: string;
  path: string;
  discriminator: string;
}

/** A finding whose `waiverId` is due to change. */
export interface WaiverMark {
  id: number;
  hostId: string;
  pathKey: string;
  waiverId: string | null;
}

export type CoveredFinding = Pick<WaiverMark, 'id' | 'hostId'>;
export type MarkScope = { hostId: string } | { ids: number[] };

const CONTENT = { severity: 'text', evidence: 'text', evidenceHash: 'text' } as const;

export async function insertFindings(queries: Queries, hostId: string, at: Date, rows: NewFinding[]): Promise<void> {
  const db = dialectOf(queries);
  const columns = sql`"rule", "path", "pathKey", "discriminator", "severity", "evidence", "evidenceHash"`;
  for (const some of inSlices(rows)) {
    const keyed = some.map((row) => ({ ...row, pathKey: boundedKey(row.path) }));
    await queries.$executeRaw`
      INSERT INTO "Finding" ("hostId", "revisedAt", "firstSeenAt", ${columns})
      SELECT ${db.typed('text', hostId)}, ${db.typed('time', at)}, ${db.typed('time', at)}, ${columns}
      FROM ${db.rows('r', { rule: 'text', path: 'text', pathKey: 'text', discriminator: 'text', ...CONTENT }, keyed)}
      ORDER BY r."key"`;
  }
}

/** Gives findings new content, and keeps the old as a revision that ends at `at`. */
export async function reviseFindings(
  queries: Queries,
  at: Date,
  rows: (FindingContent & { id: number })[],
): Promise<void> {
  const db = dialectOf(queries);
  for (const some of inSlices(rows)) {
    const ids = some.map((row) => row.id);
    await queries.$executeRaw`
      INSERT INTO "FindingRevision" ("findingId", "severity", "evidence", "validFrom", "validUntil")
      SELECT "id", "severity", "evidence", "revisedAt", ${db.typed('time', at)} FROM "Finding"
      WHERE ${db.among(sql`"id"`, 'integer', ids)}`;
    await queries.$executeRaw`
      UPDATE "Finding"
      SET "severity" = r."severity", "evidence" = r."evidence", "evidenceHash" = r."evidenceHash", "revisedAt" = ${at}
      FROM ${db.rows('r', { id: 'integer', ...CONTENT }, some)} WHERE "Finding"."id" = r."id"`;
  }
}

export async function closeFindings(
  queries: Queries,
  at: Date,
  rows: { id: number; resolution: Resolution }[],
): Promise<void> {
  for (const some of inSlices(rows)) {
    await queries.$executeRaw`
      UPDATE "Finding" SET "status" = 'resolved', "resolvedAt" = ${at}, "resolution" = r."resolution", "waiverId" = NULL
      FROM ${dialectOf(queries).rows('r', { id: 'integer', resolution: 'text' }, some)} WHERE "Finding"."id" = r."id"`;
  }
}

/** The findings that a waiver covers up to `until`, or longer. */
export function findCoveredFindings(queries: Queries, waiverId: string, until: Date): Promise<CoveredFinding[]> {
  const source = sql`"WaivedPeriod" AS p ${dialectOf(queries).thenJoin} "Finding" AS f ON f."id" = p."findingId"
    WHERE p."waiverId" = ${waiverId} AND p."validUntil" >= ${until}`;
  return selectRows(queries, columnsOf('f', 'id', 'hostId'), source);
}

/** Those that are unresolved, and do not name the longest-lasting waiver that covers them at `at`. */
export function findDueMarks(queries: Queries, among: MarkScope, at: Date): Promise<WaiverMark[]> {
  const db = dialectOf(queries);
  const findings =
    'hostId' in among
      ? sql`${db.indexedBy(FINDING_INDEX.host)} WHERE f."hostId" = ${among.hostId} AND f."resolvedAt" IS NULL`
      : sql`WHERE ${db.among(sql`f."id"`, 'integer', among.ids)} AND f."status" <> 'resolved'`;
  const source = sql`(
    SELECT f."id", f."hostId", f."pathKey", f."waiverId" AS "marked", (
      SELECT w."id" FROM "WaivedPeriod" AS p ${db.thenJoin} "Waiver" AS w ON w."id" = p."waiverId"
      WHERE p."findingId" = f."id" AND p."validFrom" <= ${at} AND p."validUntil" > ${at}
      ORDER BY w."expiresAt" DESC, w."id" DESC LIMIT 1
    ) AS "waiverId"
    FROM "Finding" AS f ${findings}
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

export async function deleteFindings(queries: Queries, ids: number[]): Promise<void> {
  if (ids.length === 0) return;
  await queries.$executeRaw`DELETE FROM "Finding" WHERE ${dialectOf(queries).among(sql`"id"`, 'integer', ids)}`;
}
