import type { Queries } from '../../platform/database/database.ts';
import { keepingSummaries } from '../summaries/findings.ts';
import { recomputeComplianceSince } from './compliance.ts';
import { readHorizon } from './horizon.ts';

/** Closes the findings of a host whose `retiredAt` is `at`, which ends its compliance history. */
export async function retireFindings(queries: Queries, hostId: string, at: Date): Promise<void> {
  await keepingSummaries(queries, { hostIds: [hostId] }, () =>
    queries.finding.updateMany({
      where: { hostId, resolvedAt: null },
      data: { status: 'resolved', resolvedAt: at, resolution: 'retired', waiverId: null },
    }),
  );
  await recomputeComplianceSince(queries, [{ hostId, at }]);
  // Without a digest, the next report opens its findings again, should the host return.
  await queries.host.updateMany({ where: { id: hostId }, data: { digest: null } });
}

/** Undoes a retirement, once `retiredAt` is cleared. The findings run on from when they were first seen. */
export async function reopenRetiredFindings(queries: Queries, hostId: string, retiredAt: Date): Promise<void> {
  await keepingSummaries(queries, { hostIds: [hostId] }, () =>
    queries.finding.updateMany({
      where: { hostId, resolution: 'retired', resolvedAt: retiredAt },
      data: { status: 'open', resolvedAt: null, resolution: null },
    }),
  );
  const horizon = await readHorizon(queries);
  await recomputeComplianceSince(queries, [{ hostId, at: horizon && horizon > retiredAt ? horizon : retiredAt }]);
}
