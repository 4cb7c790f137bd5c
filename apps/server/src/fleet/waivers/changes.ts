import { randomUUID } from 'node:crypto';
import type { NewWaiver } from '@hierwatch/contracts';
import { splitLabel } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import { limitOfLabel, requireOwn } from '../../access/caller.ts';
import type { Waiver } from '../../generated/prisma/client.ts';
import type { Change } from '../../platform/audit-log/record.ts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { toMoment } from '../../platform/time.ts';
import { prolongPeriods } from '../history/period-statements.ts';
import { applyWaivers } from './apply.ts';
import { checkScope } from './matches.ts';
import { labelOf, requireWaiver, statusOf } from './queries.ts';

/** Returns the new waiver's id, once it shows on every host. It holds from now on, and never for the past. */
export async function createWaiver(caller: Caller, context: Context, request: NewWaiver): Promise<string> {
  const id = randomUUID();
  const { rule, path, hostId, reason } = request;
  await context.database.write(async (queries) => {
    const now = context.clock();
    const expiresAt = toMoment(request.expiresAt);
    if (expiresAt <= now) throw new HttpError(400, `expiresAt must be in the future. It is now ${now.toISOString()}.`);
    await checkScope(caller, queries, request);
    const label = request.label === undefined ? undefined : splitLabel(request.label);
    const scope = { hostId, labelName: label?.name, labelValue: label?.value };
    await queries.waiver.create({
      data: { id, rule, path, ...scope, reason, author: caller.actor, createdAt: now, expiresAt, pendingSince: now },
    });
    const details = { waiverId: id, ...request };
    await recordChange(queries, {
      at: now,
      actor: caller.actor,
      labels: limitOfLabel(request.label),
      action: 'waiver.create',
      subject: `${rule} ${path}`,
      details,
    });
  });
  await applyWaivers(context);
  return id;
}

/** A limited caller may see a waiver that also covers other hosts, but not change it. */
async function requireOwnWaiver(caller: Caller, queries: Queries, id: string): Promise<Waiver> {
  const waiver = await requireWaiver(caller, queries, id);
  if (waiver.hostId === null) requireOwn(caller, 'a waiver that you change', limitOfLabel(labelOf(waiver)));
  return waiver;
}

function recordWaiverChange(
  caller: Caller,
  queries: Queries,
  waiver: Waiver,
  { details, ...change }: Pick<Change, 'at' | 'action' | 'details'>,
): Promise<void> {
  return recordChange(queries, {
    ...change,
    actor: caller.actor,
    subject: `${waiver.rule} ${waiver.path}`,
    labels: limitOfLabel(labelOf(waiver)),
    details: { waiverId: waiver.id, hostId: waiver.hostId ?? undefined, ...details },
  });
}

/** Returns the id of the waiver that lasts until then. A lapsed one gets a successor, so that the gap stays on record. */
export async function extendWaiver(caller: Caller, context: Context, id: string, until: string): Promise<string> {
  const expiresAt = toMoment(until);
  const lapsed = await context.database.write(async (queries) => {
    const now = context.clock();
    const waiver = await requireOwnWaiver(caller, queries, id);
    if (waiver.revokedAt) throw new HttpError(409, 'This waiver is revoked. Make a new one.');
    if (waiver.settled || waiver.expiresAt <= now) return waiver;
    const from = waiver.expiresAt;
    if (expiresAt <= from)
      throw new HttpError(400, `It lasts until ${from.toISOString()} already. Choose a later time.`);
    await queries.waiver.updateMany({ where: { id }, data: { expiresAt, pendingSince: waiver.pendingSince ?? now } });
    await prolongPeriods(queries, id, from, expiresAt);
    await recordWaiverChange(caller, queries, waiver, {
      at: now,
      action: 'waiver.extend',
      details: { from, to: expiresAt },
    });
    return undefined;
  });
  if (!lapsed) return applyWaivers(context).then(() => id);
  const { rule, path, reason, hostId } = lapsed;
  return createWaiver(caller, context, {
    rule,
    path,
    reason,
    expiresAt: until,
    hostId: hostId ?? undefined,
    label: labelOf(lapsed) ?? undefined,
  });
}

export async function revokeWaiver(caller: Caller, context: Context, id: string): Promise<void> {
  await context.database.write(async (queries) => {
    const now = context.clock();
    const waiver = await requireOwnWaiver(caller, queries, id);
    const status = statusOf(waiver, now);
    if (status !== 'active')
      throw new HttpError(409, `This waiver ${status === 'lapsed' ? 'has expired' : 'is revoked'} already.`);
    const data = { revokedAt: now, revokedBy: caller.actor, settled: true, pendingSince: waiver.pendingSince ?? now };
    await queries.waiver.updateMany({ where: { id }, data });
    await recordWaiverChange(caller, queries, waiver, { at: now, action: 'waiver.revoke' });
  });
  await applyWaivers(context);
}
