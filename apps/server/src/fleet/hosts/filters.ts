import type { HostQuery } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';
import { after, HOUR } from '../../platform/time.ts';
import type { FleetContext } from '../context.ts';
import { splitLabel } from '../findings/filter.ts';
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

export async function selectionOf(context: FleetContext, query: Partial<HostQuery>): Promise<HostSelection> {
  const { q, state, label, os, rule, retired } = query;
  const at = await pastMoment(context, query.at);
  return {
    ...{ at, state, os, rule },
    cutoff: silenceCutoff(context, at),
    retired: retired === 'true',
    text: searchNameOf(q?.trim() ?? ''),
    label: label === undefined ? undefined : splitLabel(label),
  };
}

/** A label or a rule by itself has its number in a summary. */
export async function countSelected(queries: Queries, selection: HostSelection): Promise<number> {
  const { retired, state, text, os, label, rule, at } = selection;
  if (!at && !retired && !state && !text && os === undefined) {
    if (label && !rule) return (await queries.labelTally.findFirst({ where: label }))?.hosts ?? 0;
    if (rule && !label) return (await queries.ruleTally.findFirst({ where: { rule } }))?.hosts ?? 0;
  }
  return countHosts(queries, selection);
}
