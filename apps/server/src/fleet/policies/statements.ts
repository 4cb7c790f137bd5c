import type { HostReference } from '@hierwatch/contracts';
import { allOf, columnsOf, dialectOf, type Queries, selectRows, sql } from '../../platform/database/sql.ts';
import { hostsLabelled } from '../findings/conditions.ts';
import type { Labels } from '../hosts/labels.ts';

export interface ReachedHost extends HostReference {
  /** In milliseconds. */
  lastScannedAt: number | null;
  policyHash: string | null;
  trialHash: string | null;
}

/** The hosts in service that were assigned all the labels, by name. */
export function findReachedHosts(queries: Queries, labels: Labels): Promise<ReachedHost[]> {
  const cells = {
    ...columnsOf('h', 'id', 'name', 'policyHash'),
    lastScannedAt: dialectOf(queries).milliseconds(sql`h."lastScannedAt"`),
    trialHash: sql`(SELECT "trialHash" FROM "Scan" WHERE "id" = h."latestScanId")`,
  };
  const labelled = Object.entries(labels).map(
    ([name, value]) => sql`h."id" IN (${hostsLabelled({ name, value })} AND "assigned")`,
  );
  return selectRows(
    queries,
    cells,
    sql`"Host" AS h WHERE h."retiredAt" IS NULL AND ${allOf(labelled)}`,
    sql`h."sortName", h."id"`,
  );
}
