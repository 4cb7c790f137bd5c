import type { Overview } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import type { FleetContext } from '../../fleet/context.ts';
import { countWorseHosts, findWorstHosts, readFleet } from '../../fleet/hosts/queries.ts';
import { summariseActivity } from '../../fleet/summaries/activity.ts';
import { findTopFailingRules } from '../../fleet/summaries/rules.ts';
import { countExpiringWaivers } from '../../fleet/waivers/queries.ts';
import { after, DAY, MINUTE } from '../../platform/time.ts';
import { pastDays } from './trend.ts';

const TOP = 6;

export async function readOverview(caller: Caller, context: FleetContext, label?: string): Promise<Overview> {
  const { read } = context.database;
  const now = context.clock();
  const weekAgo = after(now, -7 * DAY - (now.getTime() % MINUTE));
  const [days, { meanScore, ...fleet }, activity, worseHosts, worstHosts, commonestRules, expiringWaivers] =
    await Promise.all([
      pastDays(caller, context, label),
      readFleet(caller, context, { label }),
      summariseActivity(caller, read, weekAgo, label),
      countWorseHosts(caller, context, weekAgo, label),
      findWorstHosts(caller, context, TOP, label),
      findTopFailingRules(caller, read, TOP, label),
      countExpiringWaivers(caller, context, label),
    ]);
  const today = { at: now.toISOString(), hosts: fleet.hosts, hostsByState: fleet.hostsByState, meanScore };
  return {
    fleet,
    trend: [...days, today],
    week: { ...activity, worseHosts },
    expiringWaivers,
    worstHosts,
    commonestRules,
  };
}
