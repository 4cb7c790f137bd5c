// Which hosts a report covers, and how they stood.

import type { AuditDigest, FleetMoment, HostReference, ReportedFleet } from '@hierwatch/contracts';
import { splitLabel } from '@hierwatch/contracts';
import { SERVER } from '../../access/caller.ts';
import { readHorizon } from '../../fleet/history/horizon.ts';
import { after, DAY, HOUR } from '../../platform/time.ts';
import {
  fleetAt,
  hostStatesAt,
  type PastContext,
  type PastHostState,
  toFleetMoment,
} from '../../views/overview/past.ts';
import type { Period } from './period.ts';
import { findAssignedHosts, findPeriodHosts } from './statements.ts';

const TREND_POINTS = 9;

export interface Subject extends HostReference {
  os: string | null;
  /** Missing for a host that was retired within the period: only what became of its findings is reported. */
  atEnd: PastHostState | undefined;
}

/** By name. */
export async function findSubjects(context: PastContext, { from, to, label }: Period): Promise<Subject[]> {
  const { read } = context.database;
  const states = new Map((await hostStatesAt(SERVER, context, to)).map((state) => [state.id, state]));
  const assigned = label === null ? undefined : await findAssignedHosts(read, splitLabel(label), to);
  const hosts = await findPeriodHosts(read, from, to);
  return hosts
    .filter(([id]) => assigned?.has(id) ?? true)
    .map(([id, name, os]) => ({ id, name, os, atEnd: states.get(id) }));
}

function toReported({ meanScore, ...moment }: FleetMoment): ReportedFleet {
  return { ...moment, score: meanScore };
}

export function fleetOf(at: Date, hosts: Pick<PastHostState, 'state' | 'score'>[]): ReportedFleet {
  const tallies = hosts
    .filter(({ state }) => state !== 'silent')
    .map(({ state, score }) => ({ state, hosts: 1, scored: score === null ? 0 : 1, scoreSum: score }));
  return toReported(toFleetMoment(at, hosts.length, tallies));
}

/** With a label, every moment of a report describes the hosts that had it at the end, whenever they got it. */
async function statesAt(context: PastContext, at: Date, { label, to }: Period): Promise<PastHostState[]> {
  const assigned = label === null ? undefined : await findAssignedHosts(context.database.read, splitLabel(label), to);
  return assigned?.size === 0
    ? []
    : (await hostStatesAt(SERVER, context, at)).filter(({ id }) => assigned?.has(id) ?? true);
}

export async function compareEnds(
  context: PastContext,
  period: Period,
  subjects: Subject[],
): Promise<Pick<AuditDigest, 'previous' | 'comparison'>> {
  const atStart = await statesAt(context, period.from, period);
  const atEnd = new Map(subjects.flatMap(({ id, atEnd }) => (atEnd ? [[id, atEnd]] : [])));
  const staying = atStart.filter(({ id }) => atEnd.has(id));
  const comparison = {
    before: fleetOf(period.from, staying),
    after: fleetOf(
      period.to,
      staying.map(({ id }) => atEnd.get(id) as PastHostState),
    ),
    joined: atEnd.size - staying.length,
    left: atStart.length - staying.length,
  };
  return { previous: fleetOf(period.from, atStart), comparison };
}

/** The weeks before the period's end, oldest first, from the first that had a host and has not been pruned. */
export async function earlierWeeks(context: PastContext, period: Period): Promise<ReportedFleet[]> {
  const { from, to, label } = period;
  const weeks: ReportedFleet[] = [];
  const horizon = await readHorizon(context.database.read);
  for (let back = TREND_POINTS - 1; back > 0; back -= 1) {
    const weekAgo = after(to, -back * 7 * DAY);
    // A week in which the clocks change is an hour off, and its start must still agree with `previous`.
    const isStart = Math.abs(weekAgo.getTime() - from.getTime()) <= HOUR;
    if (!isStart && horizon && weekAgo < horizon) continue;
    const at = isStart ? from : weekAgo;
    const week =
      label === null
        ? toReported(await fleetAt(SERVER, context, at))
        : fleetOf(at, await statesAt(context, at, period));
    if (week.hosts > 0 || weeks.length > 0) weeks.push(week);
  }
  return weeks;
}
