// SQL that sums findings up. Prisma can neither count distinct hosts nor page by an aggregate.
import { type FindingGroupQuery, type RuleTally, SEVERITIES, type Severity } from '@hierwatch/contracts';
import { splitLabel } from '../findings/filter.ts';
import { Prisma } from '../generated/prisma/client.ts';
import type { Queries } from './database.ts';

export type GroupFilters = Omit<FindingGroupQuery, 'limit' | 'cursor'>;

/** A group's place in the order. The example stands for its rule and path, which may be too long for a cursor. */
export interface GroupPosition {
  /** The index of its worst severity in SEVERITIES. */
  rank: number;
  hostCount: number;
  exampleId: number;
}

export interface GroupTally extends GroupPosition {
  findingCount: number;
  firstSeenMs: number;
}

type Integers<Row> = Record<keyof Row, bigint | number>;

const RANK = Prisma.sql`CASE "severity" WHEN 'high' THEN 0 WHEN 'medium' THEN 1 ELSE 2 END`;
/** Above any id, so that one MIN finds both the worst severity and a finding that has it. */
const RANK_STEP = Prisma.raw(String(2 ** 48));

const WITH_STATUS: Record<GroupFilters['status'], Prisma.Sql> = {
  open: Prisma.sql`"resolvedAt" IS NULL AND "waiverId" IS NULL`,
  waived: Prisma.sql`"resolvedAt" IS NULL AND "waiverId" IS NOT NULL`,
  resolved: Prisma.sql`"resolvedAt" IS NOT NULL`,
};

function withLabel(label: string): Prisma.Sql {
  const { name, value } = splitLabel(label);
  return Prisma.sql`"hostId" IN (SELECT "hostId" FROM "HostLabel" WHERE "name" = ${name} AND "value" = ${value})`;
}

/** Chooses the same findings as `findingWhere` does. */
function matching({ status, rule, severity, label, q }: GroupFilters): Prisma.Sql {
  const conditions = [WITH_STATUS[status]];
  if (rule) conditions.push(Prisma.sql`"rule" = ${rule}`);
  if (severity) conditions.push(Prisma.sql`"severity" = ${severity}`);
  if (label) conditions.push(withLabel(label));
  if (q) conditions.push(Prisma.sql`instr("path", ${q}) > 0`);
  return Prisma.join(conditions, ' AND ');
}

function following({ rank, hostCount, exampleId }: GroupPosition): Prisma.Sql {
  return Prisma.sql`
    WHERE ("worst" / ${RANK_STEP}, -"hostCount", "rule", "path")
      > (SELECT ${rank}, ${-hostCount}, "rule", "path" FROM "Finding" WHERE "id" = ${exampleId})`;
}

export async function tallyGroups(
  queries: Queries,
  filters: GroupFilters,
  limit: number,
  last?: GroupPosition,
): Promise<GroupTally[]> {
  const rows = await queries.$queryRaw<Integers<GroupTally>[]>`
    SELECT "worst" / ${RANK_STEP} AS "rank", "worst" % ${RANK_STEP} AS "exampleId",
      "hostCount", "findingCount", "firstSeenMs"
    FROM (
      SELECT "rule", "path", MIN(${RANK} * ${RANK_STEP} + "id") AS "worst", COUNT(DISTINCT "hostId") AS "hostCount",
        COUNT(*) AS "findingCount", MIN("firstSeenAt") AS "firstSeenMs"
      FROM "Finding" WHERE ${matching(filters)} GROUP BY "rule", "path"
    ) AS "groups"
    ${last ? following(last) : Prisma.empty}
    ORDER BY "rank", "hostCount" DESC, "rule", "path" LIMIT ${limit}`;
  return rows.map((row) => ({
    rank: Number(row.rank),
    exampleId: Number(row.exampleId),
    hostCount: Number(row.hostCount),
    findingCount: Number(row.findingCount),
    firstSeenMs: Number(row.firstSeenMs),
  }));
}

export function severityOfRank(rank: number): Severity {
  return SEVERITIES[rank] ?? 'low';
}

export async function tallyRules(queries: Queries, rule: string | undefined): Promise<RuleTally[]> {
  type Row = { rule: string } & Integers<{ rank: number; hosts: number; findings: number; waived: number }>;
  const rows = await queries.$queryRaw<Row[]>`
    SELECT "rule", MIN(${RANK}) AS "rank", COUNT(DISTINCT CASE WHEN "waiverId" IS NULL THEN "hostId" END) AS "hosts",
      COUNT(*) AS "findings", COUNT("waiverId") AS "waived"
    FROM "Finding"
    WHERE "resolvedAt" IS NULL ${rule ? Prisma.sql`AND "rule" = ${rule}` : Prisma.empty}
    GROUP BY "rule" ORDER BY "rule"`;
  return rows.map((row) => ({
    rule: row.rule,
    severity: severityOfRank(Number(row.rank)),
    failingHosts: Number(row.hosts),
    openFindings: Number(row.findings) - Number(row.waived),
    waivedFindings: Number(row.waived),
  }));
}
