import type { HostFacts } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostsOf } from '../../access/host-set.ts';
import type { Host } from '../../generated/prisma/client.ts';
import { boundedKey, type Queries, updateRows } from '../../platform/database/sql.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { SORT_NAME_LENGTH } from './statements.ts';

/** In lower case letter by letter, so that a piece of a name is written as it is within the name. */
export function searchNameOf(text: string): string {
  return Array.from(text, (letter) => letter.toLowerCase()).join('');
}

function sortNameOf(name: string): string {
  return Array.from(searchNameOf(name)).slice(0, SORT_NAME_LENGTH).join('');
}

export const FACT_COLUMNS = {
  ...({ name: 'text', sortName: 'text', searchName: 'text', facts: 'text', machineIdHash: 'text' } as const),
  ...({ os: 'text', osName: 'text', osKey: 'text', osNameKey: 'text' } as const),
};

/** The columns that follow from what a host says of itself. */
export function factColumns(facts: HostFacts): Pick<Host, keyof typeof FACT_COLUMNS> {
  const os = facts.os ? `${facts.os.id}:${facts.os.version}` : null;
  const osName = facts.os?.name ?? null;
  return {
    name: facts.hostname,
    sortName: sortNameOf(facts.hostname),
    searchName: searchNameOf(facts.hostname),
    os,
    osName,
    osKey: os && boundedKey(os),
    osNameKey: osName && boundedKey(osName),
    facts: JSON.stringify(facts),
    machineIdHash: facts.machineIdHash || null,
  };
}

export function updateFacts(queries: Queries, factsByHost: Map<string, HostFacts>): Promise<void> {
  const rows = Array.from(factsByHost, ([id, facts]) => ({ id, ...factColumns(facts) }));
  return updateRows(queries, 'Host', { id: 'text', ...FACT_COLUMNS }, rows);
}

export function noSuchHost(id: string): HttpError {
  return new HttpError(404, `There is no host with the id ${JSON.stringify(id)}.`);
}

export async function requireHost(caller: Caller, queries: Queries, id: string): Promise<Host> {
  const host = await queries.host.findFirst({ where: { id, ...hostsOf(caller) } });
  if (!host) throw noSuchHost(id);
  return host;
}

export async function requireActiveHost(caller: Caller, queries: Queries, id: string): Promise<Host> {
  const host = await requireHost(caller, queries, id);
  if (host.retiredAt) throw new HttpError(409, 'The host is retired.');
  return host;
}

const MAX_LISTED_IDS = 100;

type HostCondition = { hostId?: { in: string[] }; host?: { name: string } };

/** A `host` filter as a condition on findings or scans. An id comes first, so no host can pose as another by name. */
export async function ofHost(caller: Caller, queries: Queries, filter: string | undefined): Promise<HostCondition> {
  if (filter === undefined) return {};
  const hosts = await queries.host.findMany({
    where: { OR: [{ id: filter }, { sortName: sortNameOf(filter), name: filter }], ...hostsOf(caller) },
    select: { id: true },
  });
  const ids = hosts.map((host) => host.id);
  if (ids.includes(filter)) return { hostId: { in: [filter] } };
  // Ids lead to an index, but a whole fleet may be called localhost, and a query takes only so many parameters.
  return ids.length <= MAX_LISTED_IDS ? { hostId: { in: ids } } : { host: { name: filter } };
}
