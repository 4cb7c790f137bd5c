import { randomUUID } from 'node:crypto';
import type { NewWaiver } from '@hierwatch/contracts';
import { recordChange } from '../../platform/audit-log/record.ts';
import type { Context } from '../../platform/context.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { toMoment } from '../../platform/time.ts';
import { splitLabel } from '../findings/filter.ts';
import { applyWaivers } from './apply.ts';
import { checkScope } from './matches.ts';
import { requireWaiver, statusOf } from './queries.ts';

/** Returns the new waiver's id, once it shows on every host. It holds from now on, and never for the past. */
export async function createWaiver(context: Context, request: NewWaiver, author: string): Promise<string> {
  const id = randomUUID();
  const { rule, path, hostId, reason } = request;
  await context.database.write(async (queries) => {
    const now = context.clock();
    const expiresAt = toMoment(request.expiresAt);
    if (expiresAt <= now) throw new HttpError(400, `expiresAt must be in the future. It is now ${now.toISOString()}.`);
    await checkScope(queries, request);
    const label = request.label === undefined ? undefined : splitLabel(request.label);
    const scope = { hostId, labelName: label?.name, labelValue: label?.value };
    await queries.waiver.create({
      data: { id, rule, path, ...scope, reason, author, createdAt: now, expiresAt, pendingSince: now },
    });
    const details = { waiverId: id, ...request };
    await recordChange(queries, {
      at: now,
      actor: author,
      action: 'waiver.create',
      subject: `${rule} ${path}`,
      details,
    });
  });
  await applyWaivers(context);
  return id;
}

export async function revokeWaiver(context: Context, id: string, actor: string): Promise<void> {
  await context.database.write(async (queries) => {
    const now = context.clock();
    const waiver = await requireWaiver(queries, id);
    const status = statusOf(waiver, now);
    if (status !== 'active')
      throw new HttpError(409, `This waiver ${status === 'lapsed' ? 'has expired' : 'is revoked'} already.`);
    const data = { revokedAt: now, revokedBy: actor, settled: true, pendingSince: waiver.pendingSince ?? now };
    await queries.waiver.updateMany({ where: { id }, data });
    const subject = `${waiver.rule} ${waiver.path}`;
    await recordChange(queries, { at: now, actor, action: 'waiver.revoke', subject, details: { waiverId: id } });
  });
  await applyWaivers(context);
}
