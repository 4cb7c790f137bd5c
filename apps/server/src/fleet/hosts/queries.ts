import type {
  FleetSummary,
  HostDetail,
  HostFacts,
  HostList,
  HostQuery,
  HostState,
  HostSummary,
} from '@hierwatch/contracts';
import type { FleetContext } from '../context.ts';
import { findScanCoverage } from '../scans/queries.ts';
import { conflictView } from './conflicts.ts';
import { countSelected, selectionOf, silenceCutoff } from './filters.ts';
import { noSuchHost, requireHost } from './identity.ts';
import { findLookalikes } from './lookalikes.ts';
import { readInOrder } from './ordering.ts';
import { agentOf, scanRequestOf } from './scan-requests.ts';
import { type ListedHost, readListedHosts, tallyFleet } from './statements.ts';

function labelsOf(host: ListedHost): HostSummary['labels'] {
  const labels = JSON.parse(host.labels) as [name: string, value: string, assigned: 0 | 1][];
  const ofKind = (kind: 0 | 1): Record<string, string> =>
    Object.fromEntries(labels.flatMap(([name, value, assigned]) => (assigned === kind ? [[name, value]] : [])));
  return { assigned: ofKind(1), reported: ofKind(0) };
}

function toTimestamp(milliseconds: number | null): string | null {
  return milliseconds === null ? null : new Date(milliseconds).toISOString();
}

function toSummary({ presence, clock }: FleetContext, host: ListedHost, cutoff: Date): HostSummary {
  const silent = host.retiredAt !== null || host.lastScannedAt === null || host.lastScannedAt < cutoff.getTime();
  const agent = agentOf(host);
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
    lastSeenAt: presence.lastSeen({ id: host.id, lastSeenAt: new Date(host.lastSeenAt) }).toISOString(),
    lastScannedAt: toTimestamp(host.lastScannedAt),
    conflict: conflictView(host, clock()),
    agentInTrouble: Boolean(agent && (agent.lastScanError || agent.spool.dropped || agent.spool.refused)),
    keyRevokedAt: toTimestamp(host.keyRevokedAt),
    retiredAt: toTimestamp(host.retiredAt),
  };
}

/** In the order given. */
async function summarise(context: FleetContext, ids: string[], cutoff: Date): Promise<HostSummary[]> {
  const hosts = await readListedHosts(context.database.read, ids);
  const summaries = new Map(hosts.map((host) => [host.id, toSummary(context, host, cutoff)]));
  return ids.flatMap((id) => summaries.get(id) ?? []);
}

export async function listHosts(context: FleetContext, query: HostQuery): Promise<HostList> {
  const { database, presence } = context;
  // The order must be that of the times shown, and the latest are only in memory.
  if (query.sort?.endsWith('lastSeen') && !query.cursor) await presence.save(database);
  const cutoff = silenceCutoff(context);
  const selection = selectionOf(query, cutoff);
  const total = await countSelected(database.read, selection);
  const { items: ids, nextCursor } = await readInOrder(database.read, selection, query, total);
  const items = await summarise(context, ids, cutoff);
  return { items, nextCursor, total: query.cursor || nextCursor ? total : items.length };
}

/** Those with the most high findings, then medium, then low. */
export async function findWorstHosts(context: FleetContext, limit: number): Promise<HostSummary[]> {
  const cutoff = silenceCutoff(context);
  const { items: ids } = await readInOrder(
    context.database.read,
    { retired: false, cutoff },
    { sort: '-findings', limit },
  );
  const hosts = await summarise(context, ids, cutoff);
  return hosts.filter(({ openFindings: { high, medium, low } }) => high + medium + low > 0);
}

export async function findHost(context: FleetContext, id: string): Promise<HostDetail> {
  const host = await requireHost(context.database.read, id);
  const [summary] = await summarise(context, [id], silenceCutoff(context));
  // Another host may have adopted it just now.
  if (!summary) throw noSuchHost(id);
  return {
    ...summary,
    facts: JSON.parse(host.facts) as HostFacts,
    latestScan: host.latestScanId === null ? null : await findScanCoverage(context, host.latestScanId),
    agent: agentOf(host),
    scanRequest: scanRequestOf(host, context.clock()),
    lookalikes: await findLookalikes(context.database.read, context.presence, host),
  };
}

/** The mean score is of the hosts that are not silent. */
export async function readFleet(context: FleetContext): Promise<FleetSummary & { meanScore: number | null }> {
  const tally = await tallyFleet(context.database.read, silenceCutoff(context));
  const { hosts, high, medium, low, scored, scoreSum, ...heard } = tally;
  const silent = Object.values(heard).reduce((rest, count) => rest - count, hosts);
  const meanScore = scored === 0 ? null : Math.floor(scoreSum / scored);
  return { hosts, hostsByState: { ...heard, silent }, openFindings: { high, medium, low }, meanScore };
}

export async function summariseFleet(context: FleetContext): Promise<FleetSummary> {
  const { meanScore, ...fleet } = await readFleet(context);
  return fleet;
}
