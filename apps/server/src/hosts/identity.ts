import type { HostFacts } from '@hierwatch/contracts';
import type { Queries } from '../db/database.ts';
import type { Host } from '../generated/prisma/client.ts';
import { HttpError } from '../http/problem.ts';

function sortNameOf(name: string): string {
  return Array.from(name.toLowerCase()).slice(0, 255).join('');
}

const STAND_INS: Record<string, string> = { '%': '\x01', _: '\x02', '\\': '\x03' };

/** In lower case, and with control characters in place of those that LIKE reads as a pattern: Prisma escapes none. */
export function searchNameOf(text: string): string {
  return Array.from(text, (letter) => STAND_INS[letter] ?? (letter < ' ' ? '\x04' : letter.toLowerCase())).join('');
}

type FactColumns = Pick<Host, 'name' | 'sortName' | 'searchName' | 'os' | 'osName' | 'facts' | 'machineIdHash'>;

/** The columns that follow from what a host says of itself. */
export function factColumns(facts: HostFacts): FactColumns {
  return {
    name: facts.hostname,
    sortName: sortNameOf(facts.hostname),
    searchName: searchNameOf(facts.hostname),
    os: facts.os ? `${facts.os.id}:${facts.os.version}` : null,
    osName: facts.os?.name ?? null,
    facts: JSON.stringify(facts),
    machineIdHash: facts.machineIdHash || null,
  };
}

export async function requireHost(queries: Queries, id: string): Promise<Host> {
  const host = await queries.host.findUnique({ where: { id } });
  if (!host) throw new HttpError(404, `There is no host with the id ${JSON.stringify(id)}.`);
  return host;
}

export async function requireActiveHost(queries: Queries, id: string): Promise<Host> {
  const host = await requireHost(queries, id);
  if (host.retiredAt) throw new HttpError(409, 'The host is retired.');
  return host;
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
