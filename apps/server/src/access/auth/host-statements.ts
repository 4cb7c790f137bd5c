import { type Host, Prisma } from '../../generated/prisma/client.ts';
import type { Queries } from '../../platform/database/database.ts';
import { dialectOf } from '../../platform/database/dialect.ts';
import { columnsOf, selectRows } from '../../platform/database/select.ts';

const COLUMNS = ['id', 'keyHash', 'digest', 'machines', 'conflict', 'agent', 'scanRequest', 'latestScanId'] as const;

/** What a check-in or a report needs of its host before it takes the write lock. */
export type CallingHost = Pick<Host, (typeof COLUMNS)[number] | 'lastSeenAt'> & { tmpfilesHash: string | null };

/** By the hash of their keys. */
export async function findCallingHosts(queries: Queries, keyHashes: string[]): Promise<Map<string, CallingHost>> {
  const db = dialectOf(queries);
  const hosts = await selectRows<Omit<CallingHost, 'lastSeenAt'> & { seen: number }>(
    queries,
    {
      ...columnsOf('h', ...COLUMNS),
      tmpfilesHash: Prisma.sql`(SELECT "hash" FROM "HostTmpfiles" WHERE "hostId" = h."id")`,
      seen: db.milliseconds(Prisma.sql`h."lastSeenAt"`),
    },
    Prisma.sql`"Host" AS h WHERE ${db.among(Prisma.sql`h."keyHash"`, 'text', keyHashes)}`,
  );
  return new Map(hosts.map((host) => [host.keyHash, Object.assign(host, { lastSeenAt: new Date(host.seen) })]));
}
