import type { AlertKind } from '@hierwatch/contracts';
import { silenceCutoff } from '../../fleet/hosts/filters.ts';
import type { Destination } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import type { ReportingContext } from '../context.ts';
import { markBacklog } from './statements.ts';

export const NOT_GATHERING = { gatheringSince: null, lastGrewAt: null, gathered: 0 };

/** What is already so when a destination opts in is no news to it. */
export async function setAlerts(
  context: ReportingContext,
  queries: Queries,
  { id, alertsOnHigh, silencesFrom }: Destination,
  { newHighFinding, hostSilent }: Record<AlertKind, boolean>,
): Promise<Destination> {
  if (newHighFinding && !alertsOnHigh) await markBacklog(queries, id);
  if (!newHighFinding) await queries.alertedFinding.deleteMany({ where: { destinationId: id } });
  return queries.destination.update({
    where: { id },
    data: {
      alertsOnHigh: newHighFinding,
      silencesFrom: hostSilent ? (silencesFrom ?? silenceCutoff(context)) : null,
      ...(newHighFinding || hostSilent ? {} : NOT_GATHERING),
    },
  });
}
