// Counts of distinct hosts, which Prisma cannot ask for.
import type { LabelUse, Overview } from '@hierwatch/contracts';
import type { Queries } from './database.ts';

export async function countLabels(
  queries: Queries,
  last: [string, string] | undefined,
  limit: number,
): Promise<LabelUse[]> {
  const [name, value] = last ?? ['', ''];
  const rows = await queries.$queryRaw<LabelUse[]>`
    SELECT "name", "value", COUNT(DISTINCT "hostId") AS "hosts", COUNT(CASE WHEN "assigned" THEN 1 END) AS "assignedHosts"
    FROM "HostLabel"
    WHERE ("name", "value") > (${name}, ${value})
      AND "hostId" NOT IN (SELECT "id" FROM "Host" WHERE "retiredAt" IS NOT NULL)
    GROUP BY "name", "value" ORDER BY "name", "value" LIMIT ${limit}`;
  return rows.map((row) => ({ ...row, hosts: Number(row.hosts), assignedHosts: Number(row.assignedHosts) }));
}

export async function countCommonestRules(queries: Queries, limit: number): Promise<Overview['commonestRules']> {
  const rows = await queries.$queryRaw<Overview['commonestRules']>`
    SELECT "rule", COUNT(DISTINCT "hostId") AS "hosts", COUNT(*) AS "findings"
    FROM "Finding" WHERE "resolvedAt" IS NULL AND "waiverId" IS NULL
    GROUP BY "rule" ORDER BY 2 DESC, 3 DESC, 1 LIMIT ${limit}`;
  return rows.map(({ rule, hosts, findings }) => ({ rule, hosts: Number(hosts), findings: Number(findings) }));
}
