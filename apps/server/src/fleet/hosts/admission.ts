import { SENDER_HEADERS } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { arrivalOf } from '../../access/auth/access.ts';
import { revokedHostKey, unknownHostKey } from '../../access/auth/host-keys.ts';
import type { Host } from '../../generated/prisma/client.ts';
import { contentHash } from '../../platform/content-hash.ts';
import type { Queries } from '../../platform/database/database.ts';
import { disownScans } from '../history/disown.ts';
import { insertScanParts } from '../history/scan-statements.ts';
import { noteConflict } from './conflicts.ts';
import { handBack, handOver, judgeSender, machinesOf, type Sender } from './machines.ts';
import { reinstateHost } from './retirement.ts';
import { withScanRequest } from './scan-requests.ts';

/** A malformed header counts as absent: a 400 would make the agent set a good report aside. */
export function senderOf(request: FastifyRequest): Sender {
  const read = (name: string): string | undefined =>
    /^[a-z\d-]{1,128}$/i.exec(String(request.headers[name] ?? ''))?.[0];
  const arrivedAt = arrivalOf(request).getTime();
  const clock = read(SENDER_HEADERS.clock) ?? '';
  const clockAt = /^-?\d{1,12}$/.test(clock) ? 1000 * Number(clock) : undefined;
  return { clockAt, bootId: read(SENDER_HEADERS.bootId), hardwareId: read(SENDER_HEADERS.hardwareId), arrivedAt };
}

/** The host may have been adopted, or its key revoked, since its key was checked. */
async function stillEnrolled(queries: Queries, id: string): Promise<Host> {
  const host = await queries.host.findUnique({ where: { id } });
  if (!host) throw unknownHostKey();
  if (host.keyRevokedAt) throw revokedHostKey(host);
  return host;
}

/** Returns the host as it now stands, or nothing for a clone. It does not throw then, since the conflict must be kept. */
export async function admit(queries: Queries, hostId: string, sender: Sender, now: Date): Promise<Host | undefined> {
  const where = { id: hostId };
  const host = await stillEnrolled(queries, hostId);
  const machines = machinesOf(host);
  const verdict = judgeSender(machines, sender);
  if (host.retiredAt && verdict.is !== 'clone') {
    await reinstateHost(queries, { ...host, retiredAt: host.retiredAt }, now);
    return admit(queries, hostId, sender, now);
  }

  switch (verdict.is) {
    case 'holder':
      return host;
    case 'clone': {
      const conflict = noteConflict(host, verdict.kind, sender.bootId, now);
      if (conflict !== host.conflict) await queries.host.updateMany({ where, data: { conflict } });
      return undefined;
    }
    case 'newcomer': {
      const factsHash = contentHash(host.facts);
      await insertScanParts(queries, [{ hash: factsHash, content: host.facts }]);
      const next = handOver(machines, sender, { latestScanId: host.latestScanId, factsHash });
      return queries.host.update({ where, data: { machines: JSON.stringify(next) } });
    }
    case 'original': {
      const data = {
        ...(await disownScans(queries, host, verdict.boot)),
        machines: JSON.stringify(handBack(machines, verdict.boot, sender)),
        conflict: noteConflict(host, 'boot', machines.bootId, now),
        agent: null,
        scanRequest: withScanRequest({ ...host, scanRequest: null }, now),
      };
      return queries.host.update({ where, data });
    }
  }
}
