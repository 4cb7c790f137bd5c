import type { FleetMoment, Overview } from '@hierwatch/contracts';
import type { AppContext } from '../context.ts';
import { countCommonestRules } from '../db/host-statements.ts';
import { silenceCutoff } from '../hosts/filters.ts';
import { listHosts, summariseFleet } from '../hosts/queries.ts';
import { after, DAY, MINUTE } from '../time.ts';
import { toFleetMoment } from './past.ts';
import type { Trend } from './trend.ts';

const TOP = 6;

async function summariseWeek({ database, clock }: AppContext): Promise<Overview['week']> {
  const { finding } = database.read;
  const now = clock();
  const from = after(now, -7 * DAY - (now.getTime() % MINUTE));
  const opened = await finding.groupBy({
    by: ['severity'],
    where: { resolvedAt: null, waiverId: null, firstSeenAt: { gte: from } },
    _count: true,
  });
  const closed = await finding.groupBy({ by: ['resolution'], where: { resolvedAt: { gte: from } }, _count: true });
  const total = (groups: { _count: number }[]): number => groups.reduce((sum, group) => sum + group._count, 0);
  return {
    from: from.toISOString(),
    new: total(opened),
    newHigh: total(opened.filter(({ severity }) => severity === 'high')),
    resolved: total(closed),
    fixed: total(closed.filter(({ resolution }) => resolution === 'fixed')),
  };
}

/** What `fleetAt` gives for now, without a look at history. */
async function fleetNow(context: AppContext): Promise<FleetMoment> {
  const { host } = context.database.read;
  const groups = await host.groupBy({
    by: ['scannedState'],
    where: { retiredAt: null, lastScannedAt: { gte: silenceCutoff(context) } },
    _count: { _all: true, score: true },
    _sum: { score: true },
  });
  const tallies = groups.map(({ scannedState: state, _count, _sum }) => ({
    state,
    hosts: _count._all,
    scored: _count.score,
    scoreSum: _sum.score,
  }));
  return toFleetMoment(context.clock(), await host.count({ where: { retiredAt: null } }), tallies);
}

export async function readOverview(context: AppContext, trend: Trend): Promise<Overview> {
  const pastDays = await trend.pastDays();
  const today = await fleetNow(context);
  const { openFindings } = await summariseFleet(context);
  const { items } = await listHosts(context, { sort: '-findings', limit: TOP });
  return {
    fleet: { hosts: today.hosts, hostsByState: today.hostsByState, openFindings },
    trend: [...pastDays, today],
    week: await summariseWeek(context),
    worstHosts: items.filter(({ openFindings: { high, medium, low } }) => high + medium + low > 0),
    commonestRules: await countCommonestRules(context.database.read, TOP),
  };
}
