// SQL that writes findings. Passing rows as one JSON array is many times faster than createMany, and meets no limit on
// the number of parameters.

import type { Resolution, Severity } from '@hierwatch/contracts';
import type { Queries } from './database.ts';

export interface FindingContent {
  severity: Severity;
  evidence: string;
  evidenceHash: string;
}

export interface NewFinding extends FindingContent {
  rule: string;
  path: string;
  searchPath?: string | undefined;
  discriminator: string;
}

export async function insertFindings(queries: Queries, hostId: string, at: Date, rows: NewFinding[]): Promise<void> {
  if (rows.length === 0) return;
  await queries.$executeRaw`
    INSERT INTO "Finding"
      ("hostId", "rule", "path", "discriminator", "severity", "evidence", "evidenceHash", "searchPath",
        "revisedAt", "firstSeenAt")
    SELECT ${hostId}, value ->> 'rule', value ->> 'path', value ->> 'discriminator', value ->> 'severity',
      value ->> 'evidence', value ->> 'evidenceHash', value ->> 'searchPath', ${at}, ${at}
    FROM json_each(${JSON.stringify(rows)}) ORDER BY key`;
}

/** Gives findings new content, and keeps the old as a revision that ends at `at`. */
export async function reviseFindings(
  queries: Queries,
  at: Date,
  rows: (FindingContent & { id: number })[],
): Promise<void> {
  if (rows.length === 0) return;
  await queries.$executeRaw`
    INSERT INTO "FindingRevision" ("findingId", "severity", "evidence", "validFrom", "validUntil")
    SELECT "id", "severity", "evidence", "revisedAt", ${at} FROM "Finding"
    WHERE "id" IN (SELECT value FROM json_each(${JSON.stringify(rows.map((row) => row.id))}))`;
  await queries.$executeRaw`
    UPDATE "Finding"
    SET "severity" = value ->> 'severity', "evidence" = value ->> 'evidence',
      "evidenceHash" = value ->> 'evidenceHash', "revisedAt" = ${at}
    FROM json_each(${JSON.stringify(rows)}) WHERE "Finding"."id" = value ->> 'id'`;
}

export async function closeFindings(
  queries: Queries,
  at: Date,
  rows: { id: number; resolution: Resolution }[],
): Promise<void> {
  if (rows.length === 0) return;
  await queries.$executeRaw`
    UPDATE "Finding" SET "resolvedAt" = ${at}, "resolution" = value ->> 'resolution', "waiverId" = NULL
    FROM json_each(${JSON.stringify(rows)}) WHERE "Finding"."id" = value ->> 'id'`;
}
