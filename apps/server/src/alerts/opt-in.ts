import type { AlertKind } from '@hierwatch/contracts';
import type { AppContext } from '../context.ts';
import { markBacklog } from '../db/alert-statements.ts';
import type { Queries } from '../db/database.ts';
import type { Destination } from '../generated/prisma/client.ts';
import { silenceCutoff } from '../hosts/filters.ts';

export const NOT_GATHERING = { gatheringSince: null, lastGrewAt: null, gathered: 0 };

/** What is already so when a destination opts in is no news to it. */
export async function setAlerts(
  context: AppContext,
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
