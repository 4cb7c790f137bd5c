import { AGENT_PROBLEM_TYPES, type HostConflict } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { DAY, MINUTE } from '../../platform/time.ts';
import { recordHostChange } from './audit.ts';
import { requireHost } from './identity.ts';
import { REMEMBERED_BOOTS } from './machines.ts';

export interface Conflict {
  kind: HostConflict['kind'];
  noticedAt: number;
  lastHeardAt: number;
  /** The host's latest scan when it was noticed. */
  latestScanId: number | null;
  otherBootIds: string[];
  dismissed: boolean;
}

/** A conflict has ended once the other machine has been quiet for this long. */
const QUIET = DAY;
/** Spares a write for each call of a refused machine. */
const HEARD_PRECISION = 10 * MINUTE;

export function currentConflict(host: Pick<Host, 'conflict'>, now: Date): Conflict | undefined {
  const conflict = host.conflict ? (JSON.parse(host.conflict) as Conflict) : undefined;
  return conflict && now.getTime() - conflict.lastHeardAt < QUIET ? conflict : undefined;
}

export function conflictView(host: Pick<Host, 'conflict'>, now: Date): HostConflict | null {
  const conflict = currentConflict(host, now);
  if (!conflict || conflict.dismissed) return null;
  const { kind, noticedAt, lastHeardAt } = conflict;
  return { kind, noticedAt: new Date(noticedAt).toISOString(), lastHeardAt: new Date(lastHeardAt).toISOString() };
}

/** The column after a sign of another machine. One that was not heard before undoes a dismissal. */
export function noteConflict(
  host: Pick<Host, 'conflict' | 'latestScanId'>,
  kind: Conflict['kind'],
  otherBootId: string | undefined,
  now: Date,
): string {
  const lastHeardAt = now.getTime();
  const known = currentConflict(host, now);
  const fresh = { kind, noticedAt: lastHeardAt, lastHeardAt, latestScanId: host.latestScanId, dismissed: false };
  let conflict: Conflict = known?.kind === kind ? known : { ...fresh, otherBootIds: [] };
  if (otherBootId && !conflict.otherBootIds.includes(otherBootId)) {
    const otherBootIds = [...conflict.otherBootIds, otherBootId].slice(-REMEMBERED_BOOTS);
    conflict = { ...conflict, otherBootIds, lastHeardAt, dismissed: false };
  }
  return JSON.stringify(lastHeardAt - conflict.lastHeardAt < HEARD_PRECISION ? conflict : { ...conflict, lastHeardAt });
}

/** A refused machine that enrols again is in conflict no more. */
export async function releaseBoots(queries: Queries, bootIds: Set<string | undefined>, now: Date): Promise<void> {
  const hosts = await queries.host.findMany({
    where: { conflict: { not: null } },
    select: { id: true, conflict: true },
  });
  for (const host of hosts) {
    const conflict = currentConflict(host, now);
    if (!conflict?.otherBootIds.some((other) => bootIds.has(other))) continue;
    const otherBootIds = conflict.otherBootIds.filter((other) => !bootIds.has(other));
    const rest = otherBootIds.length > 0 ? JSON.stringify({ ...conflict, otherBootIds }) : null;
    await queries.host.updateMany({ where: { id: host.id }, data: { conflict: rest } });
  }
}

/** Hides the conflict. The other machine stays refused. */
export function dismissConflict(caller: Caller, { database, clock }: Context, id: string): Promise<void> {
  return database.write(async (queries) => {
    const at = clock();
    const host = await requireHost(caller, queries, id);
    const conflict = currentConflict(host, at);
    if (!conflict || conflict.dismissed) return;
    await queries.host.updateMany({
      where: { id },
      data: { conflict: JSON.stringify({ ...conflict, dismissed: true }) },
    });
    await recordHostChange(queries, host, {
      at,
      actor: caller.actor,
      action: 'host.dismiss-conflict',
      details: { kind: conflict.kind },
    });
  });
}

export function cloneRefusal(): HttpError {
  const detail =
    'Another machine holds this host\'s key, so this one seems to be a copy. Run "hierwatch-agent enrol --force" here to make it a host of its own.';
  return new HttpError(409, detail, AGENT_PROBLEM_TYPES.cloned);
}
