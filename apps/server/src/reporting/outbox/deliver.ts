import type { Delivery, Destination, Prisma } from '../../generated/prisma/client.ts';
import { after, HOUR, MINUTE } from '../../platform/time.ts';
import type { OutboxContext } from '../context.ts';
import type { Notice } from './notice.ts';
import type { Attempt } from './send.ts';
import { send } from './send.ts';

/** With the waits below, nearly four days. */
const MAX_ATTEMPTS = 24;
const LONGEST_WAIT = 6 * HOUR;
/** Well beyond the longest attempt. */
const CLAIM = 5 * MINUTE;

function due(now: Date): Prisma.DeliveryWhereInput {
  return {
    state: 'pending',
    nextAttemptAt: { lte: now },
    OR: [{ claimedUntil: null }, { claimedUntil: { lte: now } }],
  };
}

function claimNext({ database, clock }: OutboxContext, destinationId: string): Promise<[Destination, Delivery] | null> {
  return database.write(async (queries) => {
    const where = { destinationId, ...due(clock()) };
    const delivery = await queries.delivery.findFirst({ where, orderBy: { position: 'asc' } });
    const destination = await queries.destination.findUnique({ where: { id: destinationId } });
    if (!delivery || !destination) return null;
    await queries.delivery.update({ where: { id: delivery.id }, data: { claimedUntil: after(clock(), CLAIM) } });
    return [destination, delivery];
  });
}

function afterAttempt(delivery: Delivery, outcome: Attempt, now: Date): Partial<Delivery> {
  const attempts = delivery.attempts + 1;
  const tried = {
    attempts,
    lastError: outcome.error,
    nextAttemptAt: null,
    ...(outcome.deferred && { deferred: JSON.stringify(outcome.deferred) }),
  };
  if (outcome.delivered) return { ...tried, state: 'delivered', deliveredAt: now };
  if (outcome.isFinal || attempts >= MAX_ATTEMPTS || delivery.state === 'failed') return { ...tried, state: 'failed' };
  return { ...tried, nextAttemptAt: after(now, Math.min(2 ** (attempts - 1) * MINUTE, LONGEST_WAIT)) };
}

type Warn = (message: string) => void;

/** Those who were put off, unless an admin has since taken them off the destination. */
function stillOwed({ recipients }: Destination, deferred: string | null): string {
  if (deferred === null) return recipients;
  const owed = (JSON.parse(deferred) as string[]).map((address) => address.toLowerCase());
  return JSON.stringify((JSON.parse(recipients) as string[]).filter((address) => owed.includes(address.toLowerCase())));
}

/** Stops at the first failure, so that a dead destination costs a run one timeout at most. */
async function deliverTo(
  context: OutboxContext,
  destinationId: string,
  signal?: AbortSignal,
  warn?: Warn,
): Promise<void> {
  while (!signal?.aborted) {
    const claimed = await claimNext(context, destinationId);
    if (!claimed) return;
    const [destination, { id, createdAt, reportId, notice, deferred }] = claimed;
    const message = { ...(JSON.parse(notice) as Notice), id, createdAt, reportId };
    const outcome = await send(
      context,
      { ...destination, recipients: stillOwed(destination, deferred) },
      message,
      signal,
    );
    if (outcome.error && !signal?.aborted) {
      warn?.(
        `Sending to the destination ${JSON.stringify(destination.name)}: ${outcome.error} See Administration, Deliveries.`,
      );
    }
    await context.database.write(async (queries) => {
      // Read again: deleting the destination may have ended it meanwhile.
      const delivery = await queries.delivery.findUniqueOrThrow({ where: { id } });
      const wasCutShort = signal?.aborted && !outcome.delivered;
      const result = wasCutShort ? {} : afterAttempt(delivery, outcome, context.clock());
      await queries.delivery.update({ where: { id }, data: { ...result, claimedUntil: null } });
    });
    if (!outcome.delivered && !outcome.deferred) return;
  }
}

/** Sends what is due, to all destinations side by side. Runs may overlap. */
export async function deliverDue(context: OutboxContext, signal?: AbortSignal, warn?: Warn): Promise<void> {
  const waiting = await context.database.read.delivery.groupBy({ by: ['destinationId'], where: due(context.clock()) });
  const runs = await Promise.allSettled(
    waiting.map(({ destinationId }) => deliverTo(context, destinationId, signal, warn)),
  );
  for (const run of runs) if (run.status === 'rejected') throw run.reason;
}
