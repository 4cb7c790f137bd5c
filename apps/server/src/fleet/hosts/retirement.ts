// A host that retires by itself keeps its key, and is back in service as soon as it calls again.

import { hostsOf } from '../../access/host-set.ts';
import type { Host } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { WritePacer } from '../../platform/database/write-pacer.ts';
import { after } from '../../platform/time.ts';
import type { FleetContext } from '../context.ts';
import { reopenRetiredFindings, retireFindings } from '../history/retire.ts';
import { updateLabelTallies } from '../summaries/labels.ts';
import { recordHostChange } from './audit.ts';
import { uncountLabels } from './labels.ts';

export interface AutoRetireRule {
  /** NAME=VALUE, which must be assigned: otherwise a host could drop out of the audit by its own word. */
  label: string;
  silenceMs: number;
}

const ACTOR = 'auto-retire';
const HOSTS_PER_RUN = 500;

export async function takeOutOfService(queries: Queries, id: string, at: Date): Promise<void> {
  // Without `agent`, the host's next check-in differs from the stored one, and so is admitted afresh.
  await queries.host.updateMany({ where: { id }, data: { agent: null, scanRequest: null, retiredAt: at } });
  await uncountLabels(queries, id);
  await retireFindings(queries, id, at);
}

export async function reinstateHost(queries: Queries, host: Host & { retiredAt: Date }, now: Date): Promise<void> {
  await queries.host.updateMany({ where: { id: host.id }, data: { retiredAt: null, lastSeenAt: now } });
  await updateLabelTallies(queries, [], await queries.hostLabel.findMany({ where: { hostId: host.id } }));
  await reopenRetiredFindings(queries, host.id, host.retiredAt);
  await recordHostChange(queries, host, { at: now, actor: ACTOR, action: 'host.return' });
}

export async function retireSilentHosts(
  context: FleetContext,
  rules: AutoRetireRule[],
  signal?: AbortSignal,
): Promise<void> {
  const { database, clock, presence } = context;
  if (rules.length > 0) await presence.save(database);
  const pacer = new WritePacer();
  for (const { label, silenceMs } of rules) {
    const where = { retiredAt: null, lastSeenAt: { lt: after(clock(), -silenceMs) }, ...hostsOf({ labels: [label] }) };
    for (const host of await database.read.host.findMany({
      where,
      select: { id: true, name: true },
      take: HOSTS_PER_RUN,
    })) {
      if (signal?.aborted) return;
      await database.write(async (queries) => {
        if ((await queries.host.count({ where: { ...where, id: host.id } })) === 0) return;
        const at = clock();
        await takeOutOfService(queries, host.id, at);
        await recordHostChange(queries, host, { at, actor: ACTOR, action: 'host.retire', details: { label } });
      });
      await pacer.pause();
    }
  }
}
