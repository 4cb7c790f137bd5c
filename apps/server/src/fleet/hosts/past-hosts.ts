// SQL for hosts as they stood at a moment: two look-ups in an index for each host, however long its history.
import { columnsOf, type Dialect, join, type Sql, sql } from '../../platform/database/sql.ts';

/** After "Host" AS h: the compliance state that it had, as s. */
export function joinStateAt(at: Date): Sql {
  return sql`LEFT JOIN "Standing" AS s ON s."id" = (
      SELECT "id" FROM "Standing" WHERE "hostId" = h."id" AND "validFrom" <= ${at} ORDER BY "validFrom" DESC LIMIT 1
    ) AND (s."validUntil" IS NULL OR s."validUntil" > ${at})`;
}

export function lastScanTimeAt(at: Date): Sql {
  return sql`(SELECT "scannedAt" FROM "Scan" WHERE "hostId" = h."id" AND "outcome" = 'applied' AND "scannedAt" <= ${at}
    ORDER BY "scannedAt" DESC LIMIT 1)`;
}

/** "Host" AS h, or with `at` a table of the same columns. Names and facts have no history, and are today's. */
export function hostTable(db: Dialect, at: Date | undefined, index?: string): Sql {
  if (!at) return index ? sql`"Host" AS h ${db.indexedBy(index)}` : sql`"Host" AS h`;
  const lasting = columnsOf('h', 'id', 'name', 'sortName', 'searchName', 'osKey', 'facts', 'enrolledAt');
  return sql`(
    SELECT ${join(Object.values(lasting))}, s."state" AS "scannedState", s."score", s."policyHash", s."verdicts",
      coalesce(s."openHigh", 0) AS "openHigh", coalesce(s."openMedium", 0) AS "openMedium",
      coalesce(s."openLow", 0) AS "openLow", coalesce(s."waivedCount", 0) AS "waivedCount",
      ${lastScanTimeAt(at)} AS "lastScannedAt", coalesce(${lastScanTimeAt(at)}, h."enrolledAt") AS "lastSeenAt",
      CASE WHEN h."retiredAt" <= ${at} THEN h."retiredAt" END AS "retiredAt",
      CASE WHEN h."keyRevokedAt" <= ${at} THEN h."keyRevokedAt" END AS "keyRevokedAt",
      CAST(NULL AS TEXT) AS "conflict", CAST(NULL AS TEXT) AS "agent"
    FROM "Host" AS h ${joinStateAt(at)} WHERE h."enrolledAt" <= ${at}
  ) AS h`;
}
