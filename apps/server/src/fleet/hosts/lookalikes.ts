import type { Lookalike } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostsOf } from '../../access/host-set.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import type { Presence } from './presence.ts';

/** A whole fleet may be called localhost. */
const MAX_LOOKALIKES = 5;

/** The last enrolled first. */
export async function findLookalikes(
  caller: Caller,
  queries: Queries,
  presence: Presence,
  host: Host,
): Promise<Lookalike[]> {
  const { name, sortName, machineIdHash, enrolledAt } = host;
  const others = await queries.host.findMany({
    where: {
      ...hostsOf(caller),
      retiredAt: null,
      enrolledAt: { lt: enrolledAt },
      OR: [{ sortName, name }, ...(machineIdHash ? [{ machineIdHash }] : [])],
    },
    orderBy: { enrolledAt: 'desc' },
    take: MAX_LOOKALIKES,
  });
  return others.map((other) => ({
    id: other.id,
    name: other.name,
    sameHostname: other.name === name,
    sameMachineId: machineIdHash !== null && other.machineIdHash === machineIdHash,
    lastSeenAt: presence.lastSeen(other).toISOString(),
    adoptable: presence.lastSeen(other) <= enrolledAt,
  }));
}
