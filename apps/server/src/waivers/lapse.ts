import type { Context } from '../context.ts';
import type { Queries } from '../db/database.ts';
import { findCoveredFindings } from '../db/finding-statements.ts';
import type { Prisma } from '../generated/prisma/client.ts';
import { advanceStandings } from '../hosts/standing-history.ts';
import type { Scope } from '../http/scope.ts';

function dueBy(now: Date): Prisma.WaiverWhereInput {
  return { settled: false, expiresAt: { lte: now } };
}

/** Records each expiry up to `now`, dated at the expiry itself. Whatever adds to a host's history calls this first. */
export async function settleLapses(queries: Queries, now: Date): Promise<void> {
  for (const { id, expiresAt } of await queries.waiver.findMany({ where: dueBy(now), orderBy: { expiresAt: 'asc' } })) {
    await queries.waiver.updateMany({ where: { id }, data: { settled: true } });
    await advanceStandings(queries, await findCoveredFindings(queries, id, expiresAt), expiresAt);
  }
}

/** Call it before reading findings or standings outside a request. It writes only when a waiver has just lapsed. */
export async function lapseWaivers({ database, clock }: Context): Promise<void> {
  const due = await database.read.waiver.findFirst({ where: dueBy(clock()), select: { id: true } });
  if (due) await database.write((queries) => settleLapses(queries, clock()));
}

/** A timer could fire late. Agents and health checks are told nothing that a waiver affects. */
export function lapseBeforeAnswering(api: Scope, context: Context): void {
  api.addHook('preHandler', async ({ routeOptions: { url = '' } }) => {
    if (!url.startsWith('/api/v1/agent/') && url !== '/healthz' && url !== '/readyz') await lapseWaivers(context);
  });
}
