// The fleet as it stood at a moment. Labels have no history: `label` selects the hosts that have it now.

import type { FleetMoment, HostReference, HostState, SeverityCounts } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import type { FleetContext } from '../../fleet/context.ts';
import { silenceCutoff } from '../../fleet/hosts/filters.ts';
import type { Context } from '../../platform/context.ts';
import type { Reader } from '../../platform/database/database.ts';
import { type PastSelection, type StateTally, selectPastStates, tallyPastStates } from './statements.ts';

export type HistoryContext = Context & Pick<FleetContext, 'silentAfterHours'>;
/** For code that only reads. */
export type PastContext = Omit<HistoryContext, 'database'> & { database: Reader };

interface Selection {
  /** NAME=VALUE, assigned or self-reported. */
  label?: string | undefined;
  hostId?: string | undefined;
}

/** A silent host has the score and counts of its last scan. */
export interface PastHostState extends HostReference {
  state: HostState;
  score: number | null;
  openFindings: SeverityCounts;
  waivedFindings: number;
  policyHash: string | null;
  verdicts: string | null;
}

function selectionOf(caller: Caller, context: PastContext, at: Date, { label, hostId }: Selection): PastSelection {
  return { at, hostId, cutoff: silenceCutoff(context, at), hosts: hostSetOf(caller, label) };
}

/** Every host that was enrolled and not retired then, by name. */
export async function hostStatesAt(
  caller: Caller,
  context: PastContext,
  moment: Date,
  selection: Selection = {},
): Promise<PastHostState[]> {
  const rows = await selectPastStates(context.database.read, selectionOf(caller, context, moment, selection));
  return rows.map(({ id, name, state, score, openHigh, openMedium, openLow, waivedCount, policyHash, verdicts }) => ({
    ...{ id, name, state, score, policyHash, verdicts },
    openFindings: { high: openHigh ?? 0, medium: openMedium ?? 0, low: openLow ?? 0 },
    waivedFindings: waivedCount ?? 0,
  }));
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

export async function fleetAt(
  caller: Caller,
  context: PastContext,
  moment: Date,
  selection: Selection = {},
): Promise<FleetMoment> {
  const tallies = await tallyPastStates(context.database.read, selectionOf(caller, context, moment, selection));
  const hosts = tallies.reduce((sum, tally) => sum + tally.hosts, 0);
  const heard = tallies.filter(({ state }) => state !== 'silent');
  return toFleetMoment(moment, hosts, heard);
}
