import { randomUUID } from 'node:crypto';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { after, MINUTE } from '../../platform/time.ts';

export const LEASE_TIME = 2 * MINUTE;
const RENEWAL_PAUSE = LEASE_TIME / 4;

async function isHeld(queries: Queries, name: string, now: Date): Promise<boolean> {
  // One that reaches too far ahead was taken before the clock was set back.
  const heldUntil = { gt: now, lte: after(now, 2 * LEASE_TIME) };
  return (await queries.lease.count({ where: { name, heldUntil } })) > 0;
}

/**
 * Does the work unless another server is at it, and says whether it did. A lease only saves effort: a server that
 * hangs loses it unawares, so the work must still be safe to do twice.
 */
export async function withLease(
  { database, clock }: Context,
  name: string,
  work: () => Promise<void>,
): Promise<boolean> {
  if (await isHeld(database.read, name, clock())) return false;
  const holder = randomUUID();
  const isTaken = await database.write(async (queries) => {
    if (await isHeld(queries, name, clock())) return false;
    const update = { holder, heldUntil: after(clock(), LEASE_TIME) };
    await queries.lease.upsert({ where: { name }, create: { name, ...update }, update });
    return true;
  });
  if (!isTaken) return false;

  // If either write fails, the lease expires.
  const where = { name, holder };
  const renewal = setInterval(() => {
    database
      .write(({ lease }) => lease.updateMany({ where, data: { heldUntil: after(clock(), LEASE_TIME) } }))
      .catch(() => undefined);
  }, RENEWAL_PAUSE);
  try {
    await work();
    return true;
  } finally {
    clearInterval(renewal);
    await database.write(({ lease }) => lease.deleteMany({ where })).catch(() => undefined);
  }
}
