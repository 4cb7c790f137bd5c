import type { HostQuery } from '@hierwatch/contracts';
import type { Queries } from '../../platform/database/database.ts';
import { after, HOUR } from '../../platform/time.ts';
import type { FleetContext } from '../context.ts';
import { splitLabel } from '../findings/filter.ts';
import { searchNameOf } from './identity.ts';
import { countHosts, type HostSelection } from './statements.ts';

/** A host whose last scan before `moment` is older than this was silent then. */
export function silenceCutoff(
  context: Pick<FleetContext, 'clock' | 'silentAfterHours'>,
  moment = context.clock(),
): Date {
  return after(moment, -context.silentAfterHours * HOUR);
}

export function selectionOf({ q, state, label, os, rule, retired }: HostQuery, cutoff: Date): HostSelection {
  return {
    ...{ cutoff, state, os, rule },
    retired: retired === 'true',
    text: searchNameOf(q?.trim() ?? ''),
    label: label === undefined ? undefined : splitLabel(label),
  };
}

/** A label or a rule by itself has its number in a summary. */
export async function countSelected(queries: Queries, selection: HostSelection): Promise<number> {
  const { retired, state, text, os, label, rule } = selection;
  if (!retired && !state && !text && os === undefined) {
    if (label && !rule) return (await queries.labelTally.findFirst({ where: label }))?.hosts ?? 0;
    if (rule && !label) return (await queries.ruleTally.findFirst({ where: { rule } }))?.hosts ?? 0;
  }
  return countHosts(queries, selection);
}
