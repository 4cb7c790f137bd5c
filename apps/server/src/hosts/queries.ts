import type {
  FleetSummary,
  HostDetail,
  HostFacts,
  HostList,
  HostQuery,
  HostState,
  HostSummary,
} from '@hierwatch/contracts';
import type { AppContext } from '../context.ts';
import { tallyFleet } from '../db/host-statements.ts';
import type { Host, HostLabel } from '../generated/prisma/client.ts';
import { findScanCoverage } from '../scans/queries.ts';
import { conflictView } from './conflicts.ts';
import { countSelected, selectionOf, silenceCutoff } from './filters.ts';
import { requireHost } from './identity.ts';
import { findLookalikes } from './lookalikes.ts';
import { readInOrder } from './ordering.ts';
import { agentOf, scanRequestOf } from './scan-requests.ts';

type LabelledHost = Host & { labels: HostLabel[] };

function byName(labels: HostLabel[], assigned: boolean): Record<string, string> {
  return Object.fromEntries(
    labels
      .filter((label) => label.assigned === assigned)
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map(({ name, value }) => [name, value]),
  );
}

function toSummary({ presence, clock }: AppContext, host: LabelledHost, cutoff: Date): HostSummary {
  const silent = host.retiredAt !== null || host.lastScannedAt === null || host.lastScannedAt < cutoff;
  const agent = agentOf(host);
  return {
    id: host.id,
    name: host.name,
    state: silent ? 'silent' : (host.scannedState as HostState),
    score: host.score,
    openFindings: { high: host.openHigh, medium: host.openMedium, low: host.openLow },
    waivedFindings: host.waivedCount,
    os: (JSON.parse(host.facts) as HostFacts).os ?? null,
    labels: { assigned: byName(host.labels, true), reported: byName(host.labels, false) },
    enrolledAt: host.enrolledAt.toISOString(),
    lastSeenAt: presence.lastSeen(host).toISOString(),
    lastScannedAt: host.lastScannedAt?.toISOString() ?? null,
    conflict: conflictView(host, clock()),
    agentInTrouble: Boolean(agent && (agent.lastScanError || agent.spool.dropped || agent.spool.refused)),
    keyRevokedAt: host.keyRevokedAt?.toISOString() ?? null,
    retiredAt: host.retiredAt?.toISOString() ?? null,
  };
}

/** In the order given. */
async function summarise(context: AppContext, ids: string[], cutoff: Date): Promise<HostSummary[]> {
  // Unsorted, or Prisma could not split the query for a large page.
  const hosts = await context.database.read.host.findMany({ where: { id: { in: ids } }, include: { labels: true } });
  const summaries = new Map(hosts.map((host) => [host.id, toSummary(context, host, cutoff)]));
  return ids.flatMap((id) => summaries.get(id) ?? []);
}

export async function listHosts(context: AppContext, query: HostQuery): Promise<HostList> {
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
export async function findWorstHosts(context: AppContext, limit: number): Promise<HostSummary[]> {
  const cutoff = silenceCutoff(context);
  const { items: ids } = await readInOrder(
    context.database.read,
    { retired: false, cutoff },
    { sort: '-findings', limit },
  );
  const hosts = await summarise(context, ids, cutoff);
  return hosts.filter(({ openFindings: { high, medium, low } }) => high + medium + low > 0);
}

export async function findHost(context: AppContext, id: string): Promise<HostDetail> {
  const host = await requireHost(context.database.read, id);
  const labels = await context.database.read.hostLabel.findMany({ where: { hostId: id } });
  return {
    ...toSummary(context, { ...host, labels }, silenceCutoff(context)),
    facts: JSON.parse(host.facts) as HostFacts,
    latestScan: host.latestScanId === null ? null : await findScanCoverage(context, host.latestScanId),
    agent: agentOf(host),
    scanRequest: scanRequestOf(host, context.clock()),
    lookalikes: await findLookalikes(context.database.read, context.presence, host),
  };
}

/** The mean score is of the hosts that are not silent. */
export async function readFleet(context: AppContext): Promise<FleetSummary & { meanScore: number | null }> {
  const tally = await tallyFleet(context.database.read, silenceCutoff(context));
  const { hosts, high, medium, low, scored, scoreSum, ...heard } = tally;
  const silent = Object.values(heard).reduce((rest, count) => rest - count, hosts);
  const meanScore = scored === 0 ? null : Math.floor(scoreSum / scored);
  return { hosts, hostsByState: { ...heard, silent }, openFindings: { high, medium, low }, meanScore };
}

export async function summariseFleet(context: AppContext): Promise<FleetSummary> {
  const { meanScore, ...fleet } = await readFleet(context);
  return fleet;
}
