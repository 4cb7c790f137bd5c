import type { UnknownHost } from '@hierwatch/contracts';
import { SENDER_HEADERS } from '@hierwatch/contracts';
import type { FastifyRequest } from 'fastify';
import { unknownKeyHash } from '../../access/auth/host-keys.ts';
import type { Caller } from '../../access/caller.ts';
import { isLimited } from '../../access/caller.ts';
import type { UnknownHost as Row } from '../../generated/prisma/client.ts';
import type { Context } from '../../platform/context.ts';
import type { Queries } from '../../platform/database/database.ts';
import { inSlices } from '../../platform/database/slices.ts';
import type { Scope } from '../../platform/http/scope.ts';
import { RepeatLimiter } from '../../platform/repeat-limiter.ts';
import { after, DAY } from '../../platform/time.ts';

// Agents that call with a key which the server does not know, as those enrolled since a restored backup do. Anyone can
// make such a call, so the list is bounded and is written to at a limited rate.

const MAX_LISTED = 2000;
const WRITES_PER_MINUTE = 300;
const LISTED_FOR = 7 * DAY;

/** What a caller says its name is. Nothing vouches for it. */
export function claimedHostname({ headers }: FastifyRequest): string | undefined {
  return /^[\w.-]{1,128}$/.exec(String(headers[SENDER_HEADERS.hostname] ?? ''))?.[0];
}

async function record(queries: Queries, row: Omit<Row, 'firstSeenAt'>): Promise<void> {
  const { unknownHost } = queries;
  await unknownHost.upsert({
    where: { keyHash: row.keyHash },
    create: { ...row, firstSeenAt: row.lastSeenAt },
    update: row,
  });
  const excess = await unknownHost.findMany({
    select: { keyHash: true },
    orderBy: { lastSeenAt: 'desc' },
    skip: MAX_LISTED,
  });
  if (excess.length > 0)
    await unknownHost.deleteMany({ where: { keyHash: { in: excess.map(({ keyHash }) => keyHash) } } });
}

export function recordUnknownHosts(scope: Scope, { database, clock }: Context): void {
  const limiter = new RepeatLimiter(WRITES_PER_MINUTE);
  // Before the answer, so that an agent which then enrols again finds its row to remove.
  scope.addHook('onError', async (request) => {
    const keyHash = unknownKeyHash(request);
    if (keyHash === undefined || limiter.pass(keyHash, clock()) === undefined) return;
    const row = {
      keyHash,
      name: claimedHostname(request) ?? null,
      address: request.ip.slice(0, 100),
      lastSeenAt: clock(),
    };
    await database
      .write((queries) => record(queries, row))
      .catch((err) => request.log.error({ err }, 'could not list an unknown host'));
  });
}

/** An agent of 0.1.0 names neither itself nor its old key, so it is known only by its address. */
export async function forgetUnknownHosts(
  queries: Queries,
  enrolled: { keyHash: string | undefined; address: string }[],
): Promise<void> {
  for (const some of inSlices(enrolled, 200)) {
    const keyHashes = some.flatMap(({ keyHash }) => keyHash ?? []);
    const addresses = some.flatMap(({ keyHash, address }) => (keyHash ? [] : address));
    await queries.unknownHost.deleteMany({
      where: { OR: [{ keyHash: { in: keyHashes } }, { name: null, address: { in: addresses } }] },
    });
  }
}

/** They have no labels, so they are no team's. */
export async function listUnknownHosts(caller: Caller, { database, clock }: Context): Promise<UnknownHost[]> {
  if (isLimited(caller)) return [];
  const rows = await database.read.unknownHost.findMany({
    where: { lastSeenAt: { gte: after(clock(), -LISTED_FOR) } },
    orderBy: [{ firstSeenAt: 'asc' }, { keyHash: 'asc' }],
  });
  return rows.map(({ name, address, firstSeenAt, lastSeenAt }) => ({
    name,
    address,
    firstSeenAt: firstSeenAt.toISOString(),
    lastSeenAt: lastSeenAt.toISOString(),
  }));
}
