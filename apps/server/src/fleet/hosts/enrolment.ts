import { randomUUID } from 'node:crypto';
import type { EnrolResponse, HostFacts } from '@hierwatch/contracts';
import { createSecret } from '../../access/auth/secrets.ts';
import type { Context } from '../../platform/context.ts';
import { admit } from './admission.ts';
import { releaseBoot } from './conflicts.ts';
import { factColumns } from './identity.ts';
import type { Sender } from './machines.ts';
import { withLimitedLabels } from './reported-labels.ts';

/** Always a new host: a name or a machine id proves nothing, and must not take over another's history. */
export async function enrolHost(
  { database, clock }: Context,
  facts: HostFacts,
  sender: Sender,
): Promise<EnrolResponse> {
  const { secret, secretHash } = createSecret('hostKey');
  const now = clock();
  const data = {
    id: randomUUID(),
    keyHash: secretHash,
    enrolledAt: now,
    lastSeenAt: now,
    ...factColumns(withLimitedLabels(facts)),
  };
  const bootId = sender.bootId ?? facts.bootId;
  await database.write(async (queries) => {
    await queries.host.create({ data });
    await admit(queries, data.id, sender, now);
    if (bootId) await releaseBoot(queries, bootId, now);
  });
  return { hostId: data.id, hostKey: secret };
}
