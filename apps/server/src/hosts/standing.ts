import type { Queries } from '../db/database.ts';
import { keepingSummaries } from '../summaries/findings.ts';
import { settleLapses } from '../waivers/lapse.ts';
import { updatePeriods } from '../waivers/periods.ts';
import { recordStandings, replayStandings } from './standing-history.ts';

/** After a host's findings or labels changed with effect from `from`, which may be long past. */
export async function restateHistory(queries: Queries, hostId: string, from: Date): Promise<void> {
  await updatePeriods(queries, [hostId], from);
  await replayStandings(queries, hostId, from);
}

/** Closes a host's findings as `retired`, and ends its standing. */
export async function retireFindings(queries: Queries, hostId: string, at: Date): Promise<void> {
  await settleLapses(queries, at);
  await keepingSummaries(queries, { hostIds: [hostId] }, () =>
    queries.finding.updateMany({
      where: { hostId, resolvedAt: null },
      data: { status: 'resolved', resolvedAt: at, resolution: 'retired', waiverId: null },
    }),
  );
  await updatePeriods(queries, [hostId], at);
  await recordStandings(queries, [hostId], at, new Map());
  // Without a digest, the next report opens its findings again, should the host return.
  const data = { digest: null, openHigh: 0, openMedium: 0, openLow: 0, waivedCount: 0 };
  await queries.host.updateMany({ where: { id: hostId }, data });
}
