// What an admin does to a host. A call that changes nothing leaves no audit entry.

import { describeLimit, INVENTORY_NAME_LABEL, toLimit } from '@hierwatch/contracts';

import { revokedHash } from '../../access/auth/host-keys.ts';

import type { Caller } from '../../access/caller.ts';
import { owns, requireMayNameHosts } from '../../access/caller.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { adoptHistory } from '../history/adopt.ts';
import { recomputeComplianceSince } from '../history/compliance.ts';
import { recordHostChange } from './audit.ts';
import { requireActiveHost, requireHost } from './identity.ts';
import { type Labels, readAssignedLabels, replaceLabels } from './labels.ts';
import type { Presence } from './presence.ts';
import { takeOutOfService } from './retirement.ts';

export function assignLabels(caller: Caller, context: Context, id: string, labels: Labels): Promise<void> {
  return changeLabels(caller, context, id, () => labels);
}

export function changeLabels(
  caller: Caller,
  { database, clock }: Context,
  id: string,
  change: (old: Labels) => Labels,
): Promise<void> {
  return database.write(async (queries) => {
    const host = await requireActiveHost(caller, queries, id);
    const before = await readAssignedLabels(queries, id);
    const labels = change(before);
    if (!owns(caller, toLimit(labels))) {
      throw new HttpError(
        403,
        `You are limited to hosts with ${describeLimit(caller.labels)}, and cannot move one out of that.`,
      );
    }
    if (labels[INVENTORY_NAME_LABEL] !== before[INVENTORY_NAME_LABEL]) requireMayNameHosts(caller);
    if (!(await replaceLabels(queries, true, new Map([[id, labels]])))) return;
    const at = clock();
    await recomputeComplianceSince(queries, [{ hostId: id, at }]);
    await recordHostChange(queries, host, {
      at,
      actor: caller.actor,
      action: 'host.label',
      details: { before, after: labels },
    });
  });
}

function withoutKey(host: Host, at: Date): Partial<Host> {
  return { keyHash: revokedHash(host.keyHash), nextKeyHash: null, keyRevokedAt: at, scanRequest: null, conflict: null };
}

/** The host still counts, and falls silent. */
export function revokeKey(caller: Caller, { database, clock }: Context, id: string): Promise<void> {
  return database.write(async (queries) => {
    const host = await requireHost(caller, queries, id);
    if (host.keyRevokedAt) return;
    const at = clock();
    await queries.host.updateMany({ where: { id }, data: withoutKey(host, at) });
    await recordHostChange(queries, host, { at, actor: caller.actor, action: 'host.revoke-key' });
  });
}

export function retireHost(caller: Caller, { database, clock }: Context, id: string): Promise<void> {
  return database.write(async (queries) => {
    const host = await requireHost(caller, queries, id);
    if (host.retiredAt && host.keyRevokedAt) return;
    const at = clock();
    // One that retired by itself still has its key, which it loses now.
    if (!host.keyRevokedAt) await queries.host.updateMany({ where: { id }, data: withoutKey(host, at) });
    if (!host.retiredAt) await takeOutOfService(queries, id, at);
    await recordHostChange(queries, host, { at, actor: caller.actor, action: 'host.retire' });
  });
}

export async function adoptHost(
  caller: Caller,
  context: Context & { presence: Presence },
  id: string,
  previousId: string,
): Promise<void> {
  await requireActiveHost(caller, context.database.read, id);
  await adoptHistory(caller, context, id, previousId);
}
