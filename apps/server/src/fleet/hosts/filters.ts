import type { HostQuery } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import type { Queries } from '../../platform/database/database.ts';
import { after, HOUR } from '../../platform/time.ts';
import type { FleetContext } from '../context.ts';
import { pastMoment } from '../history/horizon.ts';
import { searchNameOf } from './identity.ts';
import { countHosts, type HostSelection } from './statements.ts';

/** A host whose last scan before `moment` is older than this was silent then. */
export function silenceCutoff(
  context: Pick<FleetContext, 'clock' | 'silentAfterHours'>,
  moment = context.clock(),
): Date {
  return after(moment, -context.silentAfterHours * HOUR);
}

export async function selectionOf(
  caller: Caller,
  context: FleetContext,
  query: Partial<HostQuery>,
): Promise<HostSelection> {
  const { q, state, label, os, rule, retired, passes, agentVersion } = query;
  const at = await pastMoment(context, query.at);
  return {
    ...{ at, state, os, rule, passes, agentVersion },
    cutoff: silenceCutoff(context, at),
    retired: retired === 'true',
    text: searchNameOf(q?.trim() ?? ''),
    hosts: hostSetOf(caller, label),
    worseSince: await pastMoment(context, query.worseSince),
  };
}

/** A rule by itself has its number in a summary. */
export async function countSelected(queries: Queries, selection: HostSelection): Promise<number> {
  const { rule, cutoff, os, agentVersion, ...others } = selection;
  const isAlone = rule && os === undefined && agentVersion === undefined && !Object.values(others).some(Boolean);
  return isAlone
    ? ((await queries.ruleTally.findFirst({ where: { rule } }))?.hosts ?? 0)
    : countHosts(queries, selection);
}
