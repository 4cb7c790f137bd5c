import type { Host } from '../../generated/prisma/client.ts';
import { columnsOf, dialectOf, type Queries, selectRows, sql } from '../../platform/database/sql.ts';

const COLUMNS = [
  'id',
  'name',
  'keyHash',
  'digest',
  'machines',
  'conflict',
  'agent',
  'scanRequest',
  'latestScanId',
] as const;

/** What a check-in or a report needs of its host before it takes the write lock. */
export type CallingHost = Pick<Host, (typeof COLUMNS)[number] | 'lastSeenAt'> & { tmpfilesHash: string | null };

/** By the hash of their keys. */
export async function findCallingHosts(queries: Queries, keyHashes: string[]): Promise<Map<string, CallingHost>> {
  const db = dialectOf(queries);
  const hosts = await selectRows<Omit<CallingHost, 'lastSeenAt'> & { seen: number }>(
    queries,
    {
      ...columnsOf('h', ...COLUMNS),
      tmpfilesHash: sql`(SELECT "hash" FROM "HostTmpfiles" WHERE "hostId" = h."id")`,
      seen: db.milliseconds(sql`h."lastSeenAt"`),
    },
    sql`"Host" AS h WHERE ${db.among(sql`h."keyHash"`, 'text', keyHashes)}`,
  );
  return new Map(hosts.map((host) => [host.keyHash, Object.assign(host, { lastSeenAt: new Date(host.seen) })]));
}
