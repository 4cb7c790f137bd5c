// A waiver can reach every host, so its start, revocation or expiry is only noted on its row at first. The hosts are
// then brought up to date in short transactions. That can be repeated, so any server finishes it after a crash.

import type { Waiver } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import type { Database } from '../../platform/database/database.ts';
import { inSlices } from '../../platform/database/slices.ts';
import { WritePacer } from '../../platform/database/write-pacer.ts';
import type { Scope } from '../../platform/http/scope.ts';
import { oneAtATime } from '../../platform/threads.ts';
import { recomputeComplianceSince } from '../history/compliance.ts';
import { findCoveredHosts } from '../history/finding-statements.ts';
import { findMatchesInScope } from './matches.ts';
import { labelOf } from './queries.ts';

const HOSTS_PER_WRITE = 100;

/** So that callers who arrive together do not each do the same work. */
const queues = new WeakMap<Database, ReturnType<typeof oneAtATime>>();

async function hostsAffectedBy({ read }: Database, waiver: Waiver, since: Date): Promise<string[]> {
  const { rule, path, hostId, createdAt } = waiver;
  const hostIds = new Set<string>();
  if (since <= createdAt) {
    const label = labelOf(waiver) ?? undefined;
    for await (const match of findMatchesInScope(read, { rule, path, hostId: hostId ?? undefined, label }))
      hostIds.add(match.hostId);
  }
  // Second, so that a finding which a report closes meanwhile is in one of the two.
  for (const id of await findCoveredHosts(read, waiver.id, since)) hostIds.add(id);
  return [...hostIds];
}

async function applyWaiver(database: Database, waiver: Waiver): Promise<void> {
  const { id, pendingSince, revokedAt, settled, expiresAt } = waiver;
  const at = pendingSince as Date;
  const pacer = new WritePacer();
  for (const hostIds of inSlices(await hostsAffectedBy(database, waiver, at), HOSTS_PER_WRITE)) {
    await database.write((queries) =>
      recomputeComplianceSince(
        queries,
        hostIds.map((hostId) => ({ hostId, at })),
      ),
    );
    await pacer.pause();
  }
  // If it has ended or been extended meanwhile, it stays pending, and is applied again.
  await database.write((queries) =>
    queries.waiver.updateMany({ where: { id, revokedAt, settled, expiresAt }, data: { pendingSince: null } }),
  );
}

async function expireWaivers({ database, clock }: Context): Promise<void> {
  const due = { settled: false, expiresAt: { lte: clock() } };
  if (!(await database.read.waiver.findFirst({ where: due, select: { id: true } }))) return;
  await database.write(async (queries) => {
    for (const { id, expiresAt, pendingSince } of await queries.waiver.findMany({ where: due })) {
      await queries.waiver.updateMany({
        where: { id },
        data: { settled: true, pendingSince: pendingSince ?? expiresAt },
      });
    }
  });
}

/** Resolves once every waiver's start and end so far shows in findings and compliance. Usually it writes nothing. */
export function applyWaivers(context: Context): Promise<void> {
  const { database } = context;
  const queue = queues.get(database) ?? oneAtATime();
  queues.set(database, queue);
  return queue(async () => {
    await expireWaivers(context);
    for (;;) {
      const waiver = await database.read.waiver.findFirst({
        where: { pendingSince: { not: null } },
        orderBy: { pendingSince: 'asc' },
      });
      if (!waiver) return;
      await applyWaiver(database, waiver);
    }
  });
}

/** No answer may show a waiver in force after its expiry. Agents and health checks are told nothing that one affects. */
export function expireBeforeAnswering(api: Scope, context: Context): void {
  api.addHook('preHandler', async ({ routeOptions: { url = '' } }) => {
    if (url.startsWith('/api/v1/agent/') || url === '/healthz' || url === '/readyz') return;
    const where = { expiresAt: { lte: context.clock() }, OR: [{ settled: false }, { pendingSince: { not: null } }] };
    if (await context.database.read.waiver.findFirst({ where, select: { id: true } })) await applyWaivers(context);
  });
}
