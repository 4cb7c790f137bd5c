import type { AgentView, CheckInRequest, CheckInResponse } from '@hierwatch/contracts';
import type { CallingHost } from '../../access/auth/host-statements.ts';
import type { FleetContext } from '../context.ts';
import { admit } from './admission.ts';
import { cloneRefusal, noteConflict } from './conflicts.ts';
import { judgeSender, machinesOf, type Sender } from './machines.ts';
import { pendingRequestId } from './scan-requests.ts';

/** Writes only when the status or the machine has changed. */
export async function checkIn(
  { database, clock, presence }: FleetContext,
  known: CallingHost,
  sender: Sender,
  { agentVersion, status }: CheckInRequest,
): Promise<CheckInResponse> {
  const now = clock();
  const hostId = known.id;
  const agent = JSON.stringify({ ...status, version: agentVersion } satisfies AgentView);
  const verdict = judgeSender(machinesOf(known), sender);
  if (verdict.is === 'clone' && noteConflict(known, verdict.kind, sender.bootId, now) === known.conflict) {
    throw cloneRefusal();
  }

  const host =
    verdict.is === 'holder' && agent === known.agent
      ? known
      : await database.write(async (queries) => {
          const admitted = await admit(queries, hostId, sender, now);
          return admitted && queries.host.update({ where: { id: hostId }, data: { agent, lastSeenAt: now } });
        });
  if (!host) throw cloneRefusal();
  presence.note(hostId, now);
  const id = pendingRequestId(host, now);
  return id ? { scanRequest: { id } } : {};
}
