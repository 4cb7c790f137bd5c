// The ends of past days. Each is worked out once for all servers, and again only when history has changed under it.

import { randomUUID } from 'node:crypto';
import type { FleetMoment } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { SERVER } from '../../access/caller.ts';
import type { HostSet } from '../../access/host-set.ts';
import { hostSetOf, readIdsInSet } from '../../access/host-set.ts';
import { midnightBefore } from '../../fleet/history/trend-store.ts';
import { contentHash } from '../../platform/content-hash.ts';
import type { Database } from '../../platform/database/database.ts';
import { oneAtATime } from '../../platform/threads.ts';
import { after, DAY, MINUTE } from '../../platform/time.ts';
import { fleetAt, type HistoryContext } from './past.ts';

const TREND_DAYS = 56;
/** A day is stored only when it has ended for every server, whose clocks may differ a little. */
const CLOCK_MARGIN = 2 * MINUTE;

/** So that callers who come at once share the work. */
const queues = new WeakMap<Database, ReturnType<typeof oneAtATime>>();

function queued<Result>(database: Database, work: () => Promise<Result>): Promise<Result> {
  const queue = queues.get(database) ?? oneAtATime();
  queues.set(database, queue);
  return queue(work);
}

async function readStored({ database, silentAfterHours }: HistoryContext): Promise<Map<string, FleetMoment>> {
  const where = { silentAfterHours, figures: { not: null } };
  const rows = await database.read.trendDay.findMany({ where, select: { figures: true } });
  const days = rows.map(({ figures }) => JSON.parse(figures as string) as FleetMoment);
  return new Map(days.map((day) => [day.at, day]));
}

/** The days are claimed first and read outside the write lock. A change meanwhile deletes the claim, so nothing stale is kept. */
async function complete(context: HistoryContext, moments: Date[]): Promise<FleetMoment[]> {
  const { database, clock, silentAfterHours } = context;
  const days = await readStored(context);
  const missing = moments.filter((at) => !days.has(at.toISOString()));
  const ended = missing.filter((at) => after(at, CLOCK_MARGIN) <= clock());
  const claim = randomUUID();
  // With a full disk the trend is slow, but still shown.
  const tryToWrite: (...work: Parameters<Database['write']>) => Promise<unknown> = async (work) =>
    ended.length > 0 && database.write(work).catch(() => undefined);

  await tryToWrite(async ({ trendDay }) => {
    await trendDay.deleteMany({
      where: { OR: [{ at: { lt: moments[0] } }, { at: { in: ended }, silentAfterHours }] },
    });
    await trendDay.createMany({ data: ended.map((at) => ({ at, silentAfterHours, claim })) });
  });
  for (const at of missing) days.set(at.toISOString(), await fleetAt(SERVER, context, at));
  await tryToWrite(async ({ trendDay }) => {
    for (const at of ended) {
      await trendDay.updateMany({
        where: { at, claim },
        data: { figures: JSON.stringify(days.get(at.toISOString())) },
      });
    }
  });
  return moments.map((at) => days.get(at.toISOString()) as FleetMoment);
}

const REMEMBERED_DAYS = 200 * TREND_DAYS;
const remembered = new WeakMap<Database, Map<string, FleetMoment>>();

/**
 * Which hosts have a label can change at any time, so their days are kept only in memory, under those hosts' ids. They
 * hold as long as the fleet's stored day does, whose claim is new each time that history changes under it.
 */
async function daysOfSome(
  { database, silentAfterHours }: HistoryContext,
  hosts: HostSet,
  moments: Date[],
  workOut: (at: Date) => Promise<FleetMoment>,
): Promise<FleetMoment[]> {
  const members = async (): Promise<string> => contentHash((await readIdsInSet(database.read, hosts)).sort().join());
  const [ids, rows] = await Promise.all([
    members(),
    database.read.trendDay.findMany({ where: { silentAfterHours }, select: { at: true, claim: true } }),
  ]);
  const claims = new Map(rows.map(({ at, claim }) => [at.getTime(), claim]));
  const keys = moments.map((at) => claims.has(at.getTime()) && `${ids} ${at.getTime()} ${claims.get(at.getTime())}`);
  const known = remembered.get(database) ?? new Map<string, FleetMoment>();
  remembered.set(database, known);
  const days = await Promise.all(moments.map((at, place) => known.get(keys[place] || '') ?? workOut(at)));
  if (keys.some((key) => key && !known.has(key)) && (await members()) === ids) {
    if (known.size > REMEMBERED_DAYS) known.clear();
    for (const [place, key] of keys.entries()) if (key) known.set(key, days[place] as FleetMoment);
  }
  return days;
}

/** Oldest first, up to yesterday. */
export async function pastDays(caller: Caller, context: HistoryContext, label?: string): Promise<FleetMoment[]> {
  const midnight = midnightBefore(context.clock());
  const moments = Array.from({ length: TREND_DAYS }, (_, day) => after(midnight, -(TREND_DAYS - 1 - day) * DAY - 1));
  const hosts = hostSetOf(caller, label);
  if (hosts) return daysOfSome(context, hosts, moments, (at) => fleetAt(caller, context, at, { label }));
  const stored = await readStored(context);
  const days = moments.flatMap((at) => stored.get(at.toISOString()) ?? []);
  return days.length === TREND_DAYS ? days : queued(context.database, () => complete(context, moments));
}
