// SQL that reads how the fleet stood at a moment.

import type { HostState } from '@hierwatch/contracts';
import type { HostSet } from '../../access/host-set.ts';
import { idsInSet } from '../../access/host-set.ts';
import { joinStateAt, lastScanTimeAt } from '../../fleet/hosts/past-hosts.ts';
import { allOf, columnsOf, type Queries, type Sql, selectRows, sql } from '../../platform/database/sql.ts';

export interface PastSelection {
  at: Date;
  /** A host that had no scan between this and `at` was silent. */
  cutoff: Date;
  hosts: HostSet | undefined;
  hostId?: string | undefined;
}

export interface PastRow {
  id: string;
  name: string;
  state: HostState;
  score: number | null;
  openHigh: number | null;
  openMedium: number | null;
  openLow: number | null;
  waivedCount: number | null;
  policyHash: string | null;
  verdicts: string | null;
}

export interface StateTally {
  state: string | null;
  hosts: number;
  scored: number;
  scoreSum: number | null;
}

function stateAt({ at, cutoff }: PastSelection): Sql {
  return sql`CASE WHEN s."id" IS NULL THEN 'silent' WHEN ${lastScanTimeAt(at)} >= ${cutoff} THEN s."state" ELSE 'silent' END`;
}

/** The hosts that were enrolled and not retired, as h, each with the compliance state that it had, as s. */
function hostsAt({ at, hosts, hostId }: PastSelection): Sql {
  return sql`"Host" AS h ${joinStateAt(at)}
    WHERE h."enrolledAt" <= ${at} AND (h."retiredAt" IS NULL OR h."retiredAt" > ${at})
      AND ${allOf([hosts && sql`h."id" IN (${idsInSet(hosts)})`, hostId && sql`h."id" = ${hostId}`])}`;
}

/** By name. */
export function selectPastStates(queries: Queries, selection: PastSelection): Promise<PastRow[]> {
  const cells = {
    ...columnsOf('h', 'id', 'name'),
    ...columnsOf('s', 'score', 'openHigh', 'openMedium', 'openLow', 'waivedCount', 'policyHash', 'verdicts'),
    state: stateAt(selection),
  };
  return selectRows(queries, cells, hostsAt(selection), sql`h."sortName", h."id"`);
}

/** The silent too. */
export function tallyPastStates(queries: Queries, selection: PastSelection): Promise<StateTally[]> {
  const source = sql`(
    SELECT ${stateAt(selection)} AS "state", COUNT(*) AS "hosts", COUNT(s."score") AS "scored",
      CAST(SUM(s."score") AS BIGINT) AS "scoreSum"
    FROM ${hostsAt(selection)} GROUP BY 1) AS tally`;
  return selectRows(queries, columnsOf('tally', 'state', 'hosts', 'scored', 'scoreSum'), source);
}
