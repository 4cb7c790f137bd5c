import { randomUUID } from 'node:crypto';
import { FLEET_SCHEDULE_ID, type Schedule, type ScheduleRequest } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { isLimited, limitOfLabel, ownedRows, owns, requireOwnLabel } from '../../access/caller.ts';
import type { ReportSchedule } from '../../generated/prisma/client.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import type { ReportingContext } from '../context.ts';
import { requireMayReceive } from '../outbox/queue.ts';
import { nextOccurrence, type WeeklyTime } from './calendar.ts';
import { awaitsSpools } from './outage.ts';

const MAX_SCHEDULES = 200;

export function weeklyTimeOf({ weekday, time, timeZone }: ReportSchedule, context: ReportingContext): WeeklyTime {
  return { weekday, time, timeZone: timeZone ?? context.timeZone };
}

export function destinationsOf(row: ReportSchedule): string[] {
  return JSON.parse(row.destinationIds);
}

/** The fleet's schedule comes first, and is made when it is first missed, so that a server needs no set-up. */
export async function readSchedules({ database, clock }: ReportingContext): Promise<ReportSchedule[]> {
  const rows = await database.read.reportSchedule.findMany({ orderBy: [{ label: 'asc' }, { id: 'asc' }] });
  const where = { id: FLEET_SCHEDULE_ID };
  const create = { ...where, weekday: 1, time: '06:00', destinationIds: '[]', dueAfter: clock() };
  const fleet =
    rows.find(({ id }) => id === FLEET_SCHEDULE_ID) ??
    (await database.write((queries) => queries.reportSchedule.upsert({ where, create, update: {} })));
  return [fleet, ...rows.filter((row) => row !== fleet)];
}

async function existingDestinations(caller: Caller, queries: Queries): Promise<Set<string>> {
  const where = await ownedRows(caller, queries, 'Destination');
  return new Set((await queries.destination.findMany({ where, select: { id: true } })).map(({ id }) => id));
}

function toSchedule(row: ReportSchedule, context: ReportingContext, destinations: Set<string>): Schedule {
  const weekly = weeklyTimeOf(row, context);
  const { id, label, weekday, time, timeZone } = row;
  return {
    ...{ id, label, weekday, time, timeZone },
    effectiveTimeZone: weekly.timeZone,
    destinationIds: destinationsOf(row).filter((destination) => destinations.has(destination)),
    nextReportAt: nextOccurrence(weekly, row.dueAfter).toISOString(),
  };
}

export async function listSchedules(caller: Caller, context: ReportingContext): Promise<Schedule[]> {
  const destinations = await existingDestinations(caller, context.database.read);
  const schedules = (await readSchedules(context))
    .filter(({ label }) => owns(caller, limitOfLabel(label)))
    .map((row) => toSchedule(row, context, destinations));
  for (const schedule of schedules) {
    const due = new Date(schedule.nextReportAt);
    if (due <= context.clock() && (await awaitsSpools(context, due))) schedule.waitsForAgents = true;
  }
  return schedules;
}

function find(caller: Caller, rows: ReportSchedule[], id: string): ReportSchedule {
  const row = rows.find((each) => each.id === id);
  if (!row || !owns(caller, limitOfLabel(row.label))) throw new HttpError(404, 'There is no schedule with this id.');
  return row;
}

/** Adds a schedule or, given an id, changes one. Its next period still begins where its last one ended. */
export async function saveSchedule(
  caller: Caller,
  context: ReportingContext,
  request: ScheduleRequest,
  id?: string,
): Promise<Schedule> {
  const rows = await readSchedules(context);
  const old = id === undefined ? undefined : find(caller, rows, id);
  const label = requireOwnLabel(caller, 'a schedule', request.label);
  if (!old && rows.length >= MAX_SCHEDULES)
    throw new HttpError(409, `There can be at most ${MAX_SCHEDULES} schedules.`);
  if (id === FLEET_SCHEDULE_ID && request.label !== null) {
    throw new HttpError(400, 'This schedule covers the whole fleet. Add another for a label.');
  }

  return context.database.write(async (queries) => {
    const destinations = await existingDestinations(caller, queries);
    const unknown = request.destinationIds.find((destination) => !destinations.has(destination));
    if (unknown !== undefined)
      throw new HttpError(400, `There is no destination with the id ${JSON.stringify(unknown)}.`);

    const now = context.clock();
    await requireMayReceive(queries, request.destinationIds, label);
    // A limited caller leaves alone the destinations that it cannot see.
    const hidden = old && isLimited(caller) ? destinationsOf(old).filter((each) => !destinations.has(each)) : [];
    const fields = {
      ...request,
      label,
      destinationIds: JSON.stringify([...new Set([...request.destinationIds, ...hidden])]),
    };
    const isMoved = old?.weekday !== request.weekday || old.time !== request.time || old.timeZone !== request.timeZone;
    const dueAfter = old?.coveredUntil && old.coveredUntil > now ? old.coveredUntil : now;
    const row = old
      ? await queries.reportSchedule.update({ where: { id }, data: { ...fields, ...(isMoved && { dueAfter }) } })
      : await queries.reportSchedule.create({ data: { ...fields, id: randomUUID(), dueAfter } });
    const action = old ? 'schedule.change' : 'schedule.create';
    await recordChange(queries, {
      at: now,
      actor: caller.actor,
      action,
      subject: row.label ?? 'the fleet',
      labels: limitOfLabel(label),
      details: request,
    });
    return toSchedule(row, context, destinations);
  });
}

/** Its reports stay in the archive. */
export async function deleteSchedule(caller: Caller, context: ReportingContext, id: string): Promise<void> {
  const { label } = find(caller, await readSchedules(context), id);
  if (id === FLEET_SCHEDULE_ID) throw new HttpError(409, 'The fleet’s weekly report cannot be switched off.');
  await context.database.write(async (queries) => {
    await queries.reportSchedule.deleteMany({ where: { id } });
    await recordChange(queries, {
      at: context.clock(),
      actor: caller.actor,
      action: 'schedule.delete',
      labels: limitOfLabel(label),
      subject: label ?? 'the fleet',
    });
  });
}
