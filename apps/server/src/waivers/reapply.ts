import type { Queries } from '../db/database.ts';
import { restateHistory } from '../hosts/standing.ts';
import { settleLapses } from './lapse.ts';

/** Call it in the transaction that changes a host's assigned labels, after the change. */
export async function reapplyWaivers(queries: Queries, hostId: string, at: Date): Promise<void> {
  await settleLapses(queries, at);
  await restateHistory(queries, hostId, at);
}
