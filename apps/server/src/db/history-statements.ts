// SQL that corrects a host's history, when it turns out which machine was which.
import type { Queries } from './database.ts';

/** Puts a host's findings back as they were at `at`. Later ones are kept, but were never open. */
export async function rewindFindings(queries: Queries, hostId: string, at: Date): Promise<void> {
  await queries.$executeRaw`
    UPDATE "Finding" SET "resolvedAt" = "firstSeenAt", "resolution" = 'disowned'
    WHERE "hostId" = ${hostId} AND "firstSeenAt" > ${at}`;
  await queries.$executeRaw`
    UPDATE "Finding" SET "resolvedAt" = NULL, "resolution" = NULL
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
  const json = JSON.stringify(pairs);
  await queries.$executeRaw`
    INSERT INTO "FindingRevision" ("findingId", "severity", "evidence", "validFrom", "validUntil")
    SELECT value ->> 'later', "severity", "evidence", "revisedAt", ${at}
    FROM json_each(${json}) CROSS JOIN "Finding" ON "Finding"."id" = value ->> 'earlier'`;
  await queries.$executeRaw`
    UPDATE "FindingRevision" SET "findingId" = value ->> 'later'
    FROM json_each(${json}) WHERE "findingId" = value ->> 'earlier'`;
  await queries.$executeRaw`
    UPDATE "Finding"
    SET "firstSeenAt" = (SELECT "firstSeenAt" FROM "Finding" AS earlier WHERE earlier."id" = value ->> 'earlier')
    FROM json_each(${json}) WHERE "Finding"."id" = value ->> 'later'`;
  await queries.$executeRaw`
    UPDATE "WaivedPeriod" SET "findingId" = value ->> 'later'
    FROM json_each(${json}) WHERE "findingId" = value ->> 'earlier'`;
  await queries.$executeRaw`DELETE FROM "Finding" WHERE "id" IN (SELECT value ->> 'earlier' FROM json_each(${json}))`;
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
  await queries.$executeRaw`UPDATE "Finding" SET "hostId" = ${toHostId} WHERE "hostId" = ${fromHostId}`;
  await queries.$executeRaw`UPDATE OR IGNORE "Scan" SET "hostId" = ${toHostId} WHERE "hostId" = ${fromHostId}`;
}
