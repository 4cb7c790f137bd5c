import { randomUUID } from 'node:crypto';
import type { AgentView, ScanRequest } from '@hierwatch/contracts';
import type { Caller } from '../../access/caller.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import { HttpError } from '../../platform/http/problem.ts';
import { HOUR } from '../../platform/time.ts';
import { recordHostChange } from './audit.ts';
import { requireActiveHost } from './identity.ts';

type Stored = Omit<ScanRequest, 'state'>;

type Asked = Pick<Host, 'agent' | 'scanRequest' | 'lastSeenAt'>;

export const REQUEST_LIFETIME = HOUR;

export function agentOf({ agent }: Pick<Host, 'agent'>): AgentView | null {
  return agent ? (JSON.parse(agent) as AgentView) : null;
}

function stateOf(request: Stored, host: Asked, now: Date): ScanRequest['state'] {
  if (request.scanId !== null) return 'done';
  // A long scan keeps its request alive for as long as the agent calls.
  const taken = agentOf(host)?.scanRequestId === request.id;
  const since = taken ? host.lastSeenAt.getTime() : Date.parse(request.requestedAt);
  if (now.getTime() - since >= REQUEST_LIFETIME) return 'lapsed';
  return taken ? 'running' : 'requested';
}

export function scanRequestOf(host: Asked, now: Date): ScanRequest | null {
  if (!host.scanRequest) return null;
  const request = JSON.parse(host.scanRequest) as Stored;
  return { ...request, state: stateOf(request, host, now) };
}

export function pendingRequestId(host: Asked, now: Date): string | undefined {
  const request = scanRequestOf(host, now);
  return request?.state === 'requested' || request?.state === 'running' ? request.id : undefined;
}

/** The column once a scan has been asked for. A request under way is kept. */
export function withScanRequest(host: Asked, now: Date): string | null {
  if (pendingRequestId(host, now)) return host.scanRequest;
  return JSON.stringify({ id: randomUUID(), requestedAt: now.toISOString(), scanId: null } satisfies Stored);
}

/** The column after a scan. The first that carries the request's id answers it, even late. */
export function withAnswer(
  { scanRequest }: Pick<Host, 'scanRequest'>,
  requestId: string | undefined,
  scanId: number,
): string | null {
  const request = scanRequest ? (JSON.parse(scanRequest) as Stored) : undefined;
  if (!request || request.id !== requestId || request.scanId !== null) return scanRequest;
  return JSON.stringify({ ...request, scanId: String(scanId) });
}

export function requestScan(caller: Caller, { database, clock }: Context, id: string): Promise<ScanRequest> {
  return database.write(async (queries) => {
    const now = clock();
    const host = await requireActiveHost(caller, queries, id);
    if (host.keyRevokedAt) throw new HttpError(409, "The host's key is revoked, so its agent cannot be asked.");
    const scanRequest = withScanRequest(host, now);
    if (scanRequest !== host.scanRequest) {
      await recordHostChange(queries, host, { at: now, actor: caller.actor, action: 'host.request-scan' });
    }
    return scanRequestOf(await queries.host.update({ where: { id }, data: { scanRequest } }), now) as ScanRequest;
  });
}
