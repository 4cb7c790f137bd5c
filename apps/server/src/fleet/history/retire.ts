import type { Queries } from '../../platform/database/database.ts';
import { keepingSummaries } from '../summaries/findings.ts';
import { recomputeComplianceSince } from './compliance.ts';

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
