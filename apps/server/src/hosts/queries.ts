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
import type { HostLabel } from '../generated/prisma/client.ts';
import { findScanCoverage } from '../scans/queries.ts';
import { conflictView } from './conflicts.ts';
import { matching, silenceCutoff } from './filters.ts';
import { requireHost } from './identity.ts';
import { findLookalikes } from './lookalikes.ts';
import { type LabelledHost, readInOrder } from './ordering.ts';
import { agentOf, scanRequestOf } from './scan-requests.ts';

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

export async function listHosts(context: AppContext, query: HostQuery): Promise<HostList> {
  const { database, presence } = context;
  // The order must be that of the times shown, and the latest are only in memory.
  if (query.sort?.endsWith('lastSeen') && !query.cursor) await presence.save(database);
  const cutoff = silenceCutoff(context);
  const where = matching(query, cutoff);
  const { items, nextCursor } = await readInOrder(database.read, where, query, cutoff);
  const total = query.cursor || nextCursor ? await database.read.host.count({ where }) : items.length;
  return { items: items.map((host) => toSummary(context, host, cutoff)), nextCursor, total };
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

export async function summariseFleet(context: AppContext): Promise<FleetSummary> {
  const { host } = context.database.read;
  const heardFrom = await host.groupBy({
    by: ['scannedState'],
    where: { retiredAt: null, lastScannedAt: { gte: silenceCutoff(context) } },
    _count: true,
  });
  const { _count: hosts, _sum: open } = await host.aggregate({
    where: { retiredAt: null },
    _count: true,
    _sum: { openHigh: true, openMedium: true, openLow: true },
  });
  const hostsByState = { compliant: 0, 'non-compliant': 0, incomplete: 0, silent: hosts };
  for (const { scannedState, _count } of heardFrom) {
    hostsByState[scannedState as HostState] += _count;
    hostsByState.silent -= _count;
  }
  const openFindings = { high: open.openHigh ?? 0, medium: open.openMedium ?? 0, low: open.openLow ?? 0 };
  return { hosts, hostsByState, openFindings };
}
