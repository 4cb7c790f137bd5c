// Which hosts a report covers, and how they stood.
import type { FleetMoment, HostReference, ReportedFleet } from '@hierwatch/contracts';
import { splitLabel } from '../../fleet/findings/filter.ts';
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
  const states = new Map((await hostStatesAt(context, to)).map((state) => [state.id, state]));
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

export async function pastFleet(context: PastContext, at: Date, label: string | null): Promise<ReportedFleet> {
  if (label === null) return toReported(await fleetAt(context, at));
  const assigned = await findAssignedHosts(context.database.read, splitLabel(label), at);
  const states = assigned.size === 0 ? [] : await hostStatesAt(context, at);
  return fleetOf(
    at,
    states.filter(({ id }) => assigned.has(id)),
  );
}

/** The weeks before the period's end, oldest first, from the first that had a host and has not been pruned. */
export async function earlierWeeks(context: PastContext, { from, to, label }: Period): Promise<ReportedFleet[]> {
  const weeks: ReportedFleet[] = [];
  const horizon = await readHorizon(context.database.read);
  for (let back = TREND_POINTS - 1; back > 0; back -= 1) {
    const at = after(to, -back * 7 * DAY);
    // A week in which the clocks change is an hour off, and its start must still agree with `previous`.
    const isStart = Math.abs(at.getTime() - from.getTime()) <= HOUR;
    if (!isStart && horizon && at < horizon) continue;
    const week = await pastFleet(context, isStart ? from : at, label);
    if (week.hosts > 0 || weeks.length > 0) weeks.push(week);
  }
  return weeks;
}
