// SQL that reads a period's history for an audit report, a batch of hosts at a time.
import type { Queries } from './database.ts';

export interface LastScan {
  hostId: string;
  scannedAt: Date;
  agentVersion: string;
  profile: string;
  entriesScanned: bigint;
  rulesHash: string;
  gapsHash: string;
}

/** Each host's last applied scan as of `at`. */
export function findLastScans(queries: Queries, hostIds: string[], at: Date): Promise<LastScan[]> {
  return queries.$queryRaw<LastScan[]>`
    SELECT s."hostId", s."scannedAt", s."agentVersion", s."profile", s."entriesScanned", s."rulesHash", s."gapsHash"
    FROM json_each(${JSON.stringify(hostIds)}) AS host
    CROSS JOIN "Scan" AS s ON s."id" = (
      SELECT "id" FROM "Scan" WHERE "hostId" = host.value AND "scannedAt" <= ${at} AND "outcome" = 'applied'
      ORDER BY "scannedAt" DESC, "id" DESC LIMIT 1
    )`;
}

/** The findings that were unresolved at some time in the period, host by host in the order given. */
export async function findPeriodFindings(queries: Queries, hostIds: string[], from: Date, to: Date): Promise<number[]> {
  const hosts = JSON.stringify(hostIds);
  // Two halves, so that each is a range of the index and long-resolved findings are never read.
  const rows = await queries.$queryRaw<{ id: bigint }[]>`
    SELECT "id" FROM (
      SELECT host.key AS "place", a."id", "firstSeenAt"
      FROM json_each(${hosts}) AS host CROSS JOIN "Finding" AS a ON "hostId" = host.value AND "resolvedAt" IS NULL
      UNION ALL
      SELECT host.key, b."id", "firstSeenAt"
      FROM json_each(${hosts}) AS host CROSS JOIN "Finding" AS b ON "hostId" = host.value AND "resolvedAt" > ${from}
      WHERE "resolution" <> 'disowned'
    ) AS f
    WHERE "firstSeenAt" <= ${to}
    ORDER BY "place", "id"`;
  return rows.map(({ id }) => Number(id));
}
