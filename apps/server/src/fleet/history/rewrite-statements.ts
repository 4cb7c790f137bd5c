// SQL that corrects a host's history when it turns out which machine was which. What changes findings
// runs within keepingSummaries.

import { dialectOf, type Queries, sql } from '../../platform/database/sql.ts';

/** Puts a host's findings back as they were at `at`. Later ones are kept, but were never open. */
export async function rewindFindings(queries: Queries, hostId: string, at: Date): Promise<void> {
  await queries.$executeRaw`
    UPDATE "Finding" SET "status" = 'resolved', "resolvedAt" = "firstSeenAt", "resolution" = 'disowned', "waiverId" = NULL
    WHERE "hostId" = ${hostId} AND "firstSeenAt" > ${at}`;
  await queries.$executeRaw`
    UPDATE "Finding" SET "status" = 'open', "resolvedAt" = NULL, "resolution" = NULL
    WHERE "hostId" = ${hostId} AND "firstSeenAt" <= ${at} AND "resolvedAt" > ${at}`;
  await queries.$executeRaw`
    UPDATE "Finding"
    SET "severity" = was."severity", "evidence" = was."evidence", "revisedAt" = was."validFrom", "evidenceHash" = ''
    FROM "FindingRevision" AS was
    WHERE "hostId" = ${hostId} AND was."findingId" = "Finding"."id"
      AND was."validFrom" <= ${at} AND was."validUntil" > ${at}`;
  await queries.$executeRaw`
    DELETE FROM "FindingRevision"
    WHERE "validUntil" > ${at} AND "findingId" IN (SELECT "id" FROM "Finding" WHERE "hostId" = ${hostId})`;
}

/** Makes one interval of each pair: the later finding begins when the earlier did, and has its versions. */
export async function joinFindings(
  queries: Queries,
  at: Date,
  pairs: { earlier: number; later: number }[],
): Promise<void> {
  if (pairs.length === 0) return;
  const db = dialectOf(queries);
  const pair = db.rows('pair', { earlier: 'integer', later: 'integer' }, pairs);
  await queries.$executeRaw`
    INSERT INTO "FindingRevision" ("findingId", "severity", "evidence", "validFrom", "validUntil")
    SELECT pair."later", "severity", "evidence", "revisedAt", ${db.typed('time', at)}
    FROM ${pair} ${db.thenJoin} "Finding" ON "Finding"."id" = pair."earlier"`;
  await queries.$executeRaw`
    UPDATE "FindingRevision" SET "findingId" = pair."later" FROM ${pair} WHERE "findingId" = pair."earlier"`;
  await queries.$executeRaw`
    UPDATE "Finding" SET "firstSeenAt" = (SELECT "firstSeenAt" FROM "Finding" AS f WHERE f."id" = pair."earlier")
    FROM ${pair} WHERE "Finding"."id" = pair."later"`;
  await queries.$executeRaw`
    UPDATE "WaivedPeriod" SET "findingId" = pair."later" FROM ${pair} WHERE "findingId" = pair."earlier"`;
  // The later finding has the same path, so the path's row stays.
  await queries.$executeRaw`DELETE FROM "Finding" WHERE "id" IN (SELECT pair."earlier" FROM ${pair})`;
}

/** The first host's labels end at `handover`. A report that both hosts delivered stays behind. */
export async function moveHistory(
  queries: Queries,
  fromHostId: string,
  toHostId: string,
  handover: Date,
): Promise<void> {
  const [from, to] = [{ hostId: fromHostId }, { hostId: toHostId }];
  await queries.labelPeriod.deleteMany({ where: { ...from, validFrom: { gte: handover } } });
  await queries.labelPeriod.updateMany({
    where: { ...from, OR: [{ validUntil: null }, { validUntil: { gt: handover } }] },
    data: { validUntil: handover },
  });
  await queries.labelPeriod.updateMany({ where: from, data: to });
  await queries.standing.updateMany({ where: from, data: to });
  await queries.waiver.updateMany({ where: from, data: to });
  await queries.finding.updateMany({ where: from, data: to });
  const delivered = sql`SELECT "reportId" FROM "Scan" WHERE "hostId" = ${toHostId}`;
  await queries.$executeRaw`
    UPDATE "Scan" SET "hostId" = ${toHostId} WHERE "hostId" = ${fromHostId} AND "reportId" NOT IN (${delivered})`;
}
