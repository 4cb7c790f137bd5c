import { randomUUID } from 'node:crypto';
import type { EnrolResponse, HostFacts } from '@hierwatch/contracts';
import { type LabelLimit, splitLabel } from '@hierwatch/contracts';
import { createSecret } from '../../access/auth/secrets.ts';
import type { Context } from '../../platform/context.ts';
import { insertRows } from '../../platform/database/bulk.ts';
import { recordLabels } from '../history/label-periods.ts';
import { releaseBoots } from './conflicts.ts';
import { FACT_COLUMNS, factColumns } from './identity.ts';
import { replaceLabels } from './labels.ts';
import { machinesOf, type Sender } from './machines.ts';
import { withLimitedLabels } from './reported-labels.ts';
import { forgetUnknownHosts } from './unknown-hosts.ts';

export interface Applicant {
  facts: HostFacts;
  sender: Sender;
  tokenId: string;
  /** The token's, which the host is assigned. */
  labels: LabelLimit;
  /** How it may be listed among the unknown hosts. */
  previous?: { keyHash: string | undefined; address: string };
}

const NEW_HOST = { id: 'text', keyHash: 'text', enrolledAt: 'time', lastSeenAt: 'time', machines: 'text' } as const;

/** Each is a new host: a name or a machine id proves nothing, and must not take over another's history. */
export async function enrolHosts(
  { database, clock }: Context,
  applicants: Applicant[],
): Promise<Map<Applicant, EnrolResponse>> {
  const now = clock();
  const answers = new Map<Applicant, EnrolResponse>();
  const hosts = applicants.map((applicant) => {
    const { facts, sender, tokenId } = applicant;
    const [id, { secret, secretHash: keyHash }] = [randomUUID(), createSecret('hostKey')];
    answers.set(applicant, { hostId: id, hostKey: secret });
    const machines = JSON.stringify({
      ...machinesOf({ machines: null }),
      bootId: sender.bootId,
      hardwareId: sender.hardwareId,
    });
    const times = { enrolledAt: now, lastSeenAt: now };
    return { id, hostId: id, tokenId, keyHash, machines, ...times, ...factColumns(withLimitedLabels(facts)) };
  });
  await database.write(async (queries) => {
    await insertRows(queries, 'Host', { ...NEW_HOST, ...FACT_COLUMNS }, hosts);
    await insertRows(queries, 'Enrolment', { tokenId: 'text', hostId: 'text' }, hosts);
    const labelled = applicants.flatMap((applicant) => {
      const labels = Object.fromEntries(applicant.labels.map(splitLabel).map(({ name, value }) => [name, value]));
      return applicant.labels.length > 0 ? [[answers.get(applicant)?.hostId as string, labels] as const] : [];
    });
    if (await replaceLabels(queries, true, new Map(labelled)))
      await recordLabels(
        queries,
        labelled.map(([hostId]) => ({ hostId, at: now })),
      );
    await forgetUnknownHosts(
      queries,
      applicants.flatMap(({ previous }) => previous ?? []),
    );
    await releaseBoots(queries, new Set(applicants.map(({ sender, facts }) => sender.bootId ?? facts.bootId)), now);
  });
  return answers;
}
