// The host list's filters that look at a host's scans and history, as SQL on "Host" AS h.
import { type Dialect, identifier, type Sql, sql } from '../../platform/database/sql.ts';

/** A column of the scan in force. */
export function ofLastScan(column: 'agentVersion' | 'rulesHash', at?: Date): Sql {
  if (!at) return sql`(SELECT ${identifier(column)} FROM "Scan" WHERE "id" = h."latestScanId")`;
  return sql`(SELECT ${identifier(column)} FROM "Scan" WHERE "hostId" = h."id" AND "outcome" = 'applied' AND "scannedAt" <= ${at}
    ORDER BY "scannedAt" DESC LIMIT 1)`;
}

/** Results are stored as JSON in the order of their schema's keys, and a quote within a text is escaped. */
export function passed(db: Dialect, rule: string, at: Date | undefined): Sql {
  const result = JSON.stringify({ id: rule, status: 'pass' }).slice(0, -1);
  return sql`EXISTS (SELECT 1 FROM "ScanPart" WHERE "hash" = ${ofLastScan('rulesHash', at)} AND ${db.position(sql`"content"`, result)} > 0)`;
}

/** A host that had no scan by then has nothing to be compared with. */
export function isWorseThanAt(since: Date): Sql {
  return sql`(
    SELECT h."score" < s."score" OR (h."openHigh", h."openMedium", h."openLow") > (s."openHigh", s."openMedium", s."openLow")
    FROM "Standing" AS s WHERE s."hostId" = h."id" AND s."validFrom" <= ${since} ORDER BY s."validFrom" DESC LIMIT 1)`;
}
