// Each finding is counted in its minute and in its hour, so that a week is the sum of some two hundred rows.

import type { Overview } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { hostSetOf } from '../../access/host-set.ts';
import type { ActivityTally, Prisma } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { MINUTE } from '../../platform/time.ts';
import type { FindingDelta } from './findings.ts';
import type { TallyTable } from './statements.ts';
import { countActivity } from './subset-statements.ts';
import { Sums } from './sums.ts';

const ACTIVITY: TallyTable<ActivityTally> = {
  name: 'ActivityTally',
  key: { span: 'integer', start: 'integer' },
  counts: ['open', 'openHigh', 'resolved', 'fixed'],
  floor: 'floorId',
};
const SPANS = [1, 60];
const NO_FLOOR = Number.MAX_SAFE_INTEGER;

export function updateActivity(queries: Queries, deltas: FindingDelta[]): Promise<void> {
  const sums = new Sums(ACTIVITY);
  for (const [{ id, status, severity, firstSeenAt, resolvedAt, resolution }, sign] of deltas) {
    if (status === 'waived') continue;
    const counts =
      status === 'open'
        ? { open: sign, openHigh: severity === 'high' ? sign : 0, floorId: id }
        : { resolved: sign, fixed: resolution === 'fixed' ? sign : 0, floorId: NO_FLOOR };
    const minutes = (resolvedAt ?? firstSeenAt) / MINUTE;
    for (const span of SPANS) sums.add({ span, start: Math.floor(minutes / span) * span, ...counts });
  }
  return sums.save(queries);
}

/** The rows that count each finding once, from the start of the minute that holds `from`. */
function since(from: Date): Prisma.ActivityTallyWhereInput {
  const minute = Math.floor(from.getTime() / MINUTE);
  const hour = Math.ceil(minute / 60) * 60;
  return {
    OR: [
      { span: 1, start: { gte: minute, lt: hour } },
      { span: 60, start: { gte: hour } },
    ],
  };
}

/** `from` is a whole minute. */
export async function summariseActivity(
  caller: Caller,
  queries: Queries,
  from: Date,
  label?: string,
): Promise<Omit<Overview['week'], 'worseHosts'>> {
  const hosts = hostSetOf(caller, label);
  const _sum = { open: true, openHigh: true, resolved: true, fixed: true } as const;
  const sum = hosts
    ? await countActivity(queries, hosts, from)
    : (await queries.activityTally.aggregate({ where: since(from), _sum }))._sum;
  return {
    from: from.toISOString(),
    new: sum.open ?? 0,
    newHigh: sum.openHigh ?? 0,
    resolved: sum.resolved ?? 0,
    fixed: sum.fixed ?? 0,
  };
}

/** No open finding that was first seen at or after `from` has a lower id. Nothing if there is none. */
export async function lowestIdSince(queries: Queries, from: Date): Promise<number | undefined> {
  const where = { ...since(from), open: { gt: 0 } };
  return (await queries.activityTally.aggregate({ where, _min: { floorId: true } }))._min.floorId ?? undefined;
}
