// The horizon is the moment before which history may have been pruned. Questions that reach behind it are refused.

import { PRUNED_PROBLEM_TYPE, timeOfMoment } from '@hierwatch/contracts';
import type { Scan } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';

export const RETENTION_ROW = { id: 1 };

/** Null while history is whole. */
export async function readHorizon(queries: Queries): Promise<Date | null> {
  const row = await queries.retention.findUnique({ where: RETENTION_ROW, select: { horizon: true } });
  return row?.horizon ?? null;
}

function refusal(subject: string, horizon: Date): HttpError {
  return new HttpError(
    400,
    `${subject} lies before ${horizon.toISOString()}. History up to then has been pruned.`,
    PRUNED_PROBLEM_TYPE,
  );
}

/** `subject` names the moment at the start of a sentence. */
export async function requireHistoryAt(queries: Queries, moment: Date, subject: string): Promise<void> {
  const horizon = await readHorizon(queries);
  if (horizon && moment < horizon) throw refusal(subject, horizon);
}

/** A query's `at`. Undefined if it has none, or names the present or the future. */
export async function pastMoment({ database, clock }: Context, at: string | undefined): Promise<Date | undefined> {
  const moment = at === undefined ? undefined : new Date(Math.max(timeOfMoment(at), 0));
  if (!moment || moment >= clock()) return undefined;
  await requireHistoryAt(database.read, moment, 'The moment asked for');
  return moment;
}

/** The scan that was in force at the horizon can still be compared with a later one. */
export async function requireComparable(queries: Queries, from: Scan | null, to: Scan): Promise<void> {
  const horizon = await readHorizon(queries);
  if (!horizon) return;
  if (to.scannedAt < horizon) throw refusal(`Scan ${to.id}`, horizon);
  if (!from || from.scannedAt >= horizon) return;
  const successor = await queries.scan.findFirst({
    where: { hostId: from.hostId, outcome: 'applied', scannedAt: { gt: from.scannedAt, lt: horizon } },
    select: { id: true },
  });
  if (successor) throw refusal(`Scan ${from.id}`, horizon);
}
