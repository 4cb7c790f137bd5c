import type { HostReference } from '@hierwatch/contracts';
import { toLimit } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostSetOf, idsInSet } from '../../access/host-set.ts';
import { allOf, columnsOf, dialectOf, type Queries, selectRows, sql } from '../../platform/database/sql.ts';
import type { Labels } from '../hosts/labels.ts';

export interface ReachedHost extends HostReference {
  /** In milliseconds. */
  lastScannedAt: number | null;
  policyHash: string | null;
  trialHash: string | null;
}

/** The caller's hosts in service that were assigned all the labels, by name. */
export function findReachedHosts(caller: Caller, queries: Queries, labels: Labels): Promise<ReachedHost[]> {
  const cells = {
    ...columnsOf('h', 'id', 'name', 'policyHash'),
    lastScannedAt: dialectOf(queries).milliseconds(sql`h."lastScannedAt"`),
    trialHash: sql`(SELECT "trialHash" FROM "Scan" WHERE "id" = h."latestScanId")`,
  };
  const hosts = hostSetOf(caller, undefined, toLimit(labels));
  return selectRows(
    queries,
    cells,
    sql`"Host" AS h WHERE h."retiredAt" IS NULL AND ${allOf([hosts && sql`h."id" IN (${idsInSet(hosts)})`])}`,
    sql`h."sortName", h."id"`,
  );
}
