import type {
  FleetSummary,
  HostDetail,
  HostFacts,
  HostQuery,
  HostState,
  HostSummary,
  Page,
} from '@hierwatch/contracts';
import { z } from 'zod';
import type { AppContext } from '../context.ts';
import type { Host, Prisma } from '../generated/prisma/client.ts';
import { readCursor, toPage } from '../http/paging.ts';
import { findScanCoverage } from '../scans/queries.ts';
import { after, HOUR } from '../time.ts';
import { conflictView } from './conflicts.ts';
import { requireHost } from './identity.ts';
import { findLookalikes } from './lookalikes.ts';
import { agentOf, scanRequestOf } from './scan-requests.ts';

const cursorSchema = z.tuple([z.string(), z.string()]);

/** A host that was not scanned at or after this moment is silent. */
function silenceCutoff({ clock, silentAfterHours }: AppContext): Date {
  return after(clock(), -silentAfterHours * HOUR);
}

function inState(state: HostState | undefined, cutoff: Date): Prisma.HostWhereInput {
  if (state === undefined) return {};
  if (state === 'silent') return { OR: [{ lastScannedAt: null }, { lastScannedAt: { lt: cutoff } }] };
  return { scannedState: state, lastScannedAt: { gte: cutoff } };
}

function following([sortName, id]: [string, string]): Prisma.HostWhereInput {
  return { sortName: { gte: sortName }, OR: [{ sortName: { gt: sortName } }, { id: { gt: id } }] };
}

function toSummary({ presence, clock }: AppContext, host: Host, cutoff: Date): HostSummary {
  const silent = host.lastScannedAt === null || host.lastScannedAt < cutoff;
  return {
    id: host.id,
    name: host.name,
    state: silent ? 'silent' : (host.scannedState as HostState),
    score: host.score,
    openFindings: { high: host.openHigh, medium: host.openMedium, low: host.openLow },
    os: (JSON.parse(host.facts) as HostFacts).os ?? null,
    enrolledAt: host.enrolledAt.toISOString(),
    lastSeenAt: presence.lastSeen(host).toISOString(),
    lastScannedAt: host.lastScannedAt?.toISOString() ?? null,
    conflict: conflictView(host, clock()),
  };
}

export async function listHosts(context: AppContext, { state, cursor, limit }: HostQuery): Promise<Page<HostSummary>> {
  const cutoff = silenceCutoff(context);
  const last = readCursor(cursor, cursorSchema);
  const hosts = await context.database.read.host.findMany({
    where: { AND: [inState(state, cutoff), last ? following(last) : {}] },
    orderBy: [{ sortName: 'asc' }, { id: 'asc' }],
    take: limit + 1,
  });
  return toPage(
    hosts,
    limit,
    (host) => [host.sortName, host.id],
    (host) => toSummary(context, host, cutoff),
  );
}

export async function findHost(context: AppContext, id: string): Promise<HostDetail> {
  const host = await requireHost(context.database.read, id);
  return {
    ...toSummary(context, host, silenceCutoff(context)),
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
    where: { lastScannedAt: { gte: silenceCutoff(context) } },
    _count: true,
  });
  const { _count: hosts, _sum: open } = await host.aggregate({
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
