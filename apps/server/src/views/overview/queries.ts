import type { Overview } from '@hierwatch/contracts';
import type { FleetContext } from '../../fleet/context.ts';
import { findWorstHosts, readFleet } from '../../fleet/hosts/queries.ts';
import { summariseActivity } from '../../fleet/summaries/activity.ts';
import { findTopFailingRules } from '../../fleet/summaries/rules.ts';
import { after, DAY, MINUTE } from '../../platform/time.ts';
import { pastDays } from './trend.ts';

const TOP = 6;

export async function readOverview(context: FleetContext): Promise<Overview> {
  const { read } = context.database;
  const now = context.clock();
  const [days, { meanScore, ...fleet }, week, worstHosts, commonestRules] = await Promise.all([
    pastDays(context),
    readFleet(context),
    summariseActivity(read, after(now, -7 * DAY - (now.getTime() % MINUTE))),
    findWorstHosts(context, TOP),
    findTopFailingRules(read, TOP),
  ]);
  const today = { at: now.toISOString(), hosts: fleet.hosts, hostsByState: fleet.hostsByState, meanScore };
  return { fleet, trend: [...days, today], week, worstHosts, commonestRules };
}
