import { randomUUID } from 'node:crypto';
import type { EnrolResponse, HostFacts } from '@hierwatch/contracts';
import { createSecret } from '../auth/secrets.ts';
import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import type { Host } from '../generated/prisma/client.ts';

function sortNameOf(name: string): string {
  return Array.from(name.toLowerCase()).slice(0, 255).join('');
}

/** The columns that follow from what a host says of itself. */
export function factColumns(facts: HostFacts): Pick<Host, 'name' | 'sortName' | 'facts'> {
  return { name: facts.hostname, sortName: sortNameOf(facts.hostname), facts: JSON.stringify(facts) };
}

/** Always a new host: a name or a machine id proves nothing, and must not take over another's history. */
export async function enrolHost({ database, clock }: Context, facts: HostFacts): Promise<EnrolResponse> {
  const { secret, secretHash } = createSecret('hostKey');
  const now = clock();
  const data = { id: randomUUID(), keyHash: secretHash, enrolledAt: now, lastSeenAt: now, ...factColumns(facts) };
  await database.write((queries) => queries.host.create({ data }));
  return { hostId: data.id, hostKey: secret };
}

const MAX_LISTED_IDS = 100;

type HostCondition = { hostId?: { in: string[] }; host?: { name: string } };

/** A `host` filter as a condition on findings or scans. An id comes first, so no host can pose as another by name. */
export async function ofHost(queries: Queries, filter: string | undefined): Promise<HostCondition> {
  if (filter === undefined) return {};
  const hosts = await queries.host.findMany({
    where: { OR: [{ id: filter }, { sortName: sortNameOf(filter), name: filter }] },
    select: { id: true },
  });
  const ids = hosts.map((host) => host.id);
  if (ids.includes(filter)) return { hostId: { in: [filter] } };
  // Ids lead to an index, but a whole fleet may be called localhost, and a query takes only so many parameters.
  return ids.length <= MAX_LISTED_IDS ? { hostId: { in: ids } } : { host: { name: filter } };
}
