// The fleet as it stood at a moment. Labels have no history: `label` selects the hosts that have it now.
import {
  type FleetMoment,
  type HostReference,
  type HostState,
  noFindings,
  type SeverityCounts,
} from '@hierwatch/contracts';
import type { AppContext, Context } from '../context.ts';
import type { Prisma } from '../generated/prisma/client.ts';
import { silenceCutoff, withLabel } from '../hosts/filters.ts';

export type HistoryContext = Context & Pick<AppContext, 'silentAfterHours'>;

interface Selection {
  /** NAME=VALUE, assigned or self-reported. */
  label?: string | undefined;
}

/** A silent host has the score and counts of its last scan. */
export interface PastStanding extends HostReference {
  state: HostState;
  score: number | null;
  openFindings: SeverityCounts;
  waivedFindings: number;
}

export interface StateTally {
  state: string | null;
  hosts: number;
  scored: number;
  scoreSum: number | null;
}

function countedAt(moment: Date, { label }: Selection): Prisma.HostWhereInput {
  return { enrolledAt: { lte: moment }, OR: [{ retiredAt: null }, { retiredAt: { gt: moment } }], ...withLabel(label) };
}

function heardAt(context: HistoryContext, moment: Date): Prisma.HostWhereInput {
  return { scans: { some: { outcome: 'applied', scannedAt: { gte: silenceCutoff(context, moment), lte: moment } } } };
}

function inForceAt(moment: Date): Prisma.StandingWhereInput {
  return { validFrom: { lte: moment }, OR: [{ validUntil: null }, { validUntil: { gt: moment } }] };
}

/** Every host that was enrolled and not retired then, by name. */
export async function standingsAt(
  context: HistoryContext,
  moment: Date,
  selection: Selection = {},
): Promise<PastStanding[]> {
  const { host, standing } = context.database.read;
  const counted = countedAt(moment, selection);
  const hosts = await host.findMany({
    where: counted,
    select: { id: true, name: true },
    orderBy: [{ sortName: 'asc' }, { id: 'asc' }],
  });
  const heard = await host.findMany({ where: { ...counted, ...heardAt(context, moment) }, select: { id: true } });
  const heardIds = new Set(heard.map(({ id }) => id));
  const rows = await standing.findMany({ where: { ...inForceAt(moment), host: counted } });
  const byHost = new Map(rows.map((row) => [row.hostId, row]));

  return hosts.map(({ id, name }) => {
    const row = byHost.get(id);
    return {
      id,
      name,
      state: row && heardIds.has(id) ? (row.state as HostState) : 'silent',
      score: row?.score ?? null,
      openFindings: row ? { high: row.openHigh, medium: row.openMedium, low: row.openLow } : noFindings(),
      waivedFindings: row?.waivedCount ?? 0,
    };
  });
}

/** Hosts that are in no tally are silent. */
export function toFleetMoment(at: Date, hosts: number, tallies: StateTally[]): FleetMoment {
  const hostsByState = { compliant: 0, 'non-compliant': 0, incomplete: 0, silent: hosts };
  let scored = 0;
  let scoreSum = 0;
  for (const tally of tallies) {
    hostsByState[tally.state as HostState] += tally.hosts;
    hostsByState.silent -= tally.hosts;
    scored += tally.scored;
    scoreSum += tally.scoreSum ?? 0;
  }
  return { at: at.toISOString(), hosts, hostsByState, meanScore: scored === 0 ? null : Math.floor(scoreSum / scored) };
}

export async function fleetAt(context: HistoryContext, moment: Date, selection: Selection = {}): Promise<FleetMoment> {
  const { host, standing } = context.database.read;
  const counted = countedAt(moment, selection);
  const hosts = await host.count({ where: counted });
  if (hosts === 0) return toFleetMoment(moment, 0, []);
  const groups = await standing.groupBy({
    by: ['state'],
    where: { ...inForceAt(moment), host: { ...counted, ...heardAt(context, moment) } },
    _count: { _all: true, score: true },
    _sum: { score: true },
  });
  const tallies = groups.map(({ state, _count, _sum }) => ({
    state,
    hosts: _count._all,
    scored: _count.score,
    scoreSum: _sum.score,
  }));
  return toFleetMoment(moment, hosts, tallies);
}
