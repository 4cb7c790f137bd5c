import type {
  FleetQuery,
  FleetSummary,
  HostDetail,
  HostFacts,
  HostList,
  HostQuery,
  HostState,
  HostSummary,
} from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import { HttpError } from '../../platform/http/problem.ts';
import type { FleetContext } from '../context.ts';
import { findScanCoverage, findScanInForce } from '../scans/queries.ts';
import { conflictView } from './conflicts.ts';
import { countSelected, selectionOf, silenceCutoff } from './filters.ts';
import { noSuchHost, requireHost } from './identity.ts';
import { findLookalikes } from './lookalikes.ts';
import { readInOrder } from './ordering.ts';
import { agentOf, scanRequestOf } from './scan-requests.ts';
import { countHosts, type HostSelection, type ListedHost, readListedHosts, tallyFleet } from './statements.ts';

type Moment = Pick<HostSelection, 'cutoff' | 'at'>;

function labelsOf(host: ListedHost): HostSummary['labels'] {
  const labels = JSON.parse(host.labels) as [name: string, value: string, assigned: 0 | 1][];
  const ofKind = (kind: 0 | 1): Record<string, string> =>
    Object.fromEntries(labels.flatMap(([name, value, assigned]) => (assigned === kind ? [[name, value]] : [])));
  return { assigned: ofKind(1), reported: ofKind(0) };
}

function toTimestamp(milliseconds: number | null): string | null {
  return milliseconds === null ? null : new Date(milliseconds).toISOString();
}

function toSummary({ presence, clock }: FleetContext, host: ListedHost, { cutoff, at }: Moment): HostSummary {
  const silent = host.retiredAt !== null || host.lastScannedAt === null || host.lastScannedAt < cutoff.getTime();
  const agent = agentOf(host);
  const lastSeenAt = new Date(host.lastSeenAt);
  return {
    id: host.id,
    name: host.name,
    state: silent ? 'silent' : (host.scannedState as HostState),
    score: host.score,
    openFindings: { high: host.openHigh, medium: host.openMedium, low: host.openLow },
    waivedFindings: host.waivedCount,
    os: (JSON.parse(host.facts) as HostFacts).os ?? null,
    labels: labelsOf(host),
    enrolledAt: new Date(host.enrolledAt).toISOString(),
    lastSeenAt: (at ? lastSeenAt : presence.lastSeen({ id: host.id, lastSeenAt })).toISOString(),
    lastScannedAt: toTimestamp(host.lastScannedAt),
    conflict: conflictView(host, clock()),
    agentInTrouble: Boolean(
      agent && (agent.lastScanError || agent.deliveryError || agent.spool.dropped || agent.spool.refused),
    ),
    agentVersion: host.agentVersion,
    keyRevokedAt: toTimestamp(host.keyRevokedAt),
    retiredAt: toTimestamp(host.retiredAt),
  };
}

/** In the order given. */
async function summarise(context: FleetContext, ids: string[], moment: Moment): Promise<HostSummary[]> {
  const hosts = await readListedHosts(context.database.read, ids, moment.at);
  const summaries = new Map(hosts.map((host) => [host.id, toSummary(context, host, moment)]));
  return ids.flatMap((id) => summaries.get(id) ?? []);
}

export async function listHosts(caller: Caller, context: FleetContext, query: HostQuery): Promise<HostList> {
  const { database, presence } = context;
  // The order must be that of the times shown, and the latest are only in memory.
  if (query.sort?.endsWith('lastSeen') && !query.cursor) await presence.save(database);
  const selection = await selectionOf(caller, context, query);
  const total = await countSelected(database.read, selection);
  const { items: ids, nextCursor } = await readInOrder(database.read, selection, query, total);
  const items = await summarise(context, ids, selection);
  return { items, nextCursor, total: query.cursor || nextCursor ? total : items.length };
}

/** Those with the most high findings, then medium, then low. */
export async function findWorstHosts(
  caller: Caller,
  context: FleetContext,
  limit: number,
  label?: string,
): Promise<HostSummary[]> {
  const cutoff = silenceCutoff(context);
  const { items: ids } = await readInOrder(
    context.database.read,
    { retired: false, cutoff, hosts: hostSetOf(caller, label) },
    { sort: '-findings', limit },
  );
  const hosts = await summarise(context, ids, { cutoff });
  return hosts.filter(({ openFindings: { high, medium, low } }) => high + medium + low > 0);
}

export async function findHost(caller: Caller, context: FleetContext, id: string, asOf?: string): Promise<HostDetail> {
  const { read } = context.database;
  const host = await requireHost(caller, read, id);
  const { cutoff, at } = await selectionOf(caller, context, { at: asOf });
  const [summary] = await summarise(context, [id], { cutoff, at });
  if (!summary && at) throw new HttpError(404, `This host was not enrolled until ${host.enrolledAt.toISOString()}.`);
  // Another host may have adopted it just now.
  if (!summary) throw noSuchHost(id);
  const scanId = at ? (await findScanInForce(read, id, at))?.id : host.latestScanId;
  const detail = {
    ...summary,
    facts: JSON.parse(host.facts) as HostFacts,
    latestScan: scanId ? await findScanCoverage(context, scanId) : null,
  };
  if (at) return { ...detail, agent: null, scanRequest: null, lookalikes: [] };
  const lookalikes = await findLookalikes(caller, read, context.presence, host);
  return { ...detail, agent: agentOf(host), scanRequest: scanRequestOf(host, context.clock()), lookalikes };
}

/** The mean score is of the hosts that are not silent. */
export async function readFleet(
  caller: Caller,
  context: FleetContext,
  query: FleetQuery = {},
): Promise<FleetSummary & { meanScore: number | null }> {
  const tally = await tallyFleet(context.database.read, await selectionOf(caller, context, query));
  const { hosts, high, medium, low, scored, scoreSum, ...heard } = tally;
  const silent = Object.values(heard).reduce((rest, count) => rest - count, hosts);
  const meanScore = scored === 0 ? null : Math.floor(scoreSum / scored);
  return { hosts, hostsByState: { ...heard, silent }, openFindings: { high, medium, low }, meanScore };
}

export async function summariseFleet(
  caller: Caller,
  context: FleetContext,
  query: FleetQuery = {},
): Promise<FleetSummary> {
  const { meanScore, ...fleet } = await readFleet(caller, context, query);
  return fleet;
}

export async function countWorseHosts(
  caller: Caller,
  context: FleetContext,
  worseSince: Date,
  label?: string,
): Promise<number> {
  return countHosts(context.database.read, { ...(await selectionOf(caller, context, { label })), worseSince });
}
