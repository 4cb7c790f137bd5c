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

function toSummary(host: Host, cutoff: Date): HostSummary {
  const silent = host.lastScannedAt === null || host.lastScannedAt < cutoff;
  return {
    id: host.id,
    name: host.name,
    state: silent ? 'silent' : (host.scannedState as HostState),
    score: host.score,
    openFindings: { high: host.openHigh, medium: host.openMedium, low: host.openLow },
    os: (JSON.parse(host.facts) as HostFacts).os ?? null,
    enrolledAt: host.enrolledAt.toISOString(),
    lastSeenAt: host.lastSeenAt.toISOString(),
    lastScannedAt: host.lastScannedAt?.toISOString() ?? null,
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
    (host) => toSummary(host, cutoff),
  );
}

export async function findHost(context: AppContext, id: string): Promise<HostDetail | null> {
  const host = await context.database.read.host.findUnique({ where: { id } });
  if (!host) return null;
  return {
    ...toSummary(host, silenceCutoff(context)),
    facts: JSON.parse(host.facts) as HostFacts,
    latestScan: host.latestScanId === null ? null : await findScanCoverage(context, host.latestScanId),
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
