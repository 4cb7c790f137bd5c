// What an admin does to a host. A call that changes nothing leaves no audit entry.

import type { Host } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import { adoptHistory } from '../history/adopt.ts';
import { recomputeComplianceSince } from '../history/compliance.ts';
import { retireFindings } from '../history/retire.ts';
import { recordHostChange } from './audit.ts';
import { requireActiveHost, requireHost } from './identity.ts';
import { type Labels, readAssignedLabels, replaceLabels, uncountLabels } from './labels.ts';
import type { Presence } from './presence.ts';

export function assignLabels(context: Context, id: string, labels: Labels, actor: string): Promise<void> {
  return changeLabels(context, id, () => labels, actor);
}

export function changeLabels(
  { database, clock }: Context,
  id: string,
  change: (old: Labels) => Labels,
  actor: string,
): Promise<void> {
  return database.write(async (queries) => {
    const host = await requireActiveHost(queries, id);
    const before = await readAssignedLabels(queries, id);
    const labels = change(before);
    if (!(await replaceLabels(queries, true, new Map([[id, labels]])))) return;
    const at = clock();
    await recomputeComplianceSince(queries, [{ hostId: id, at }]);
    await recordHostChange(queries, host, { at, actor, action: 'host.label', details: { before, after: labels } });
  });
}

function withoutKey(host: Host, at: Date): Partial<Host> {
  return { keyHash: `revoked ${host.id}`, keyRevokedAt: host.keyRevokedAt ?? at, scanRequest: null, conflict: null };
}

/** The host still counts, and falls silent. */
export function revokeKey({ database, clock }: Context, id: string, actor: string): Promise<void> {
  return database.write(async (queries) => {
    const host = await requireHost(queries, id);
    if (host.keyRevokedAt) return;
    const at = clock();
    await queries.host.updateMany({ where: { id }, data: withoutKey(host, at) });
    await recordHostChange(queries, host, { at, actor, action: 'host.revoke-key' });
  });
}

export function retireHost({ database, clock }: Context, id: string, actor: string): Promise<void> {
  return database.write(async (queries) => {
    const host = await requireHost(queries, id);
    if (host.retiredAt) return;
    const at = clock();
    await queries.host.updateMany({ where: { id }, data: { ...withoutKey(host, at), agent: null, retiredAt: at } });
    await uncountLabels(queries, id);
    await retireFindings(queries, id, at);
    await recordHostChange(queries, host, { at, actor, action: 'host.retire' });
  });
}

export async function adoptHost(
  context: Context & { presence: Presence },
  id: string,
  previousId: string,
  actor: string,
): Promise<void> {
  await requireActiveHost(context.database.read, id);
  await adoptHistory(context, id, previousId, actor);
}
