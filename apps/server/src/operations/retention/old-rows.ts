// Deletes what ended before the horizon. The state at any later moment depends on none of it.

import { deleteComplianceStates } from '../../fleet/history/compliance-statements.ts';
import { deleteRevisions } from '../../fleet/history/finding-statements.ts';
import { deleteResolvedFindings } from '../../fleet/history/findings.ts';
import { deleteScans } from '../../fleet/history/scan-statements.ts';
import { machinesOf } from '../../fleet/hosts/machines.ts';
import type { Queries } from '../../platform/database/database.ts';
import { findOldFindings, findOldScans } from './statements.ts';
import { deleteAll, hostBatches, ROWS_PER_STEP, type Run } from './steps.ts';

export interface Pruned {
  scans: number;
  findings: number;
}

const take = ROWS_PER_STEP;
const select = { id: true } as const;

function idsOf<Id>(rows: { id: Id }[]): Id[] {
  return rows.map(({ id }) => id);
}

/** Each host's latest scan, and those to which it would go back if an earlier boot returned. */
async function scansInUse(queries: Queries, hostIds: string[]): Promise<number[]> {
  const hosts = await queries.host.findMany({
    where: { id: { in: hostIds } },
    select: { latestScanId: true, machines: true },
  });
  return hosts.flatMap((host) => [host, ...machinesOf(host).earlier]).flatMap(({ latestScanId }) => latestScanId ?? []);
}

export async function pruneHistory(run: Run, horizon: Date): Promise<Pruned> {
  const where = { validUntil: { lt: horizon } };
  // Before their findings, whose deletion would otherwise take any number of them along.
  await deleteAll(
    run,
    async ({ findingRevision }) =>
      idsOf(await findingRevision.findMany({ where, select, take, orderBy: { validUntil: 'asc' } })),
    deleteRevisions,
  );
  await deleteAll(
    run,
    ({ standing }) => standing.findMany({ where, select, take, orderBy: { validUntil: 'asc' } }),
    deleteComplianceStates,
  );
  const finished = { state: { not: 'pending' }, createdAt: { lt: horizon } } as const;
  await deleteAll(
    run,
    async ({ delivery }) => idsOf(await delivery.findMany({ where: finished, select, take })),
    ({ delivery }, ids) => delivery.deleteMany({ where: { id: { in: ids } } }),
  );

  const pruned = { scans: 0, findings: 0 };
  for await (const hostIds of hostBatches(run)) {
    pruned.findings += await deleteAll(
      run,
      (queries) => findOldFindings(queries, hostIds, horizon, take),
      deleteResolvedFindings,
    );
    pruned.scans += await deleteAll(
      run,
      async (queries) => findOldScans(queries, hostIds, horizon, await scansInUse(queries, hostIds), take),
      deleteScans,
    );
  }
  return pruned;
}

export async function pruneSignIns(run: Run, now: Date): Promise<void> {
  const expired = { where: { expiresAt: { lte: now } }, select: { secretHash: true }, take } as const;
  const these = (rows: { secretHash: string }[]): { where: { secretHash: { in: string[] } } } => ({
    where: { secretHash: { in: rows.map((row) => row.secretHash) } },
  });
  await deleteAll(
    run,
    ({ session }) => session.findMany(expired),
    ({ session }, rows) => session.deleteMany(these(rows)),
  );
  await deleteAll(
    run,
    ({ signInLink }) => signInLink.findMany(expired),
    ({ signInLink }, rows) => signInLink.deleteMany(these(rows)),
  );
}
