// Every call of every agent needs its host, so calls that come together share a query. Nothing is remembered: a key
// that is revoked fails at once, on every server.

import { Batcher } from '../../platform/batcher.ts';
import type { Database } from '../../platform/database/database.ts';
import { type CallingHost, findCallingHosts } from './host-statements.ts';
import { hashSecret } from './secrets.ts';

const lookups = new WeakMap<Database, Batcher<string, CallingHost>>();

export function findHostByKey(database: Database, key: string): Promise<CallingHost | undefined> {
  const lookup =
    lookups.get(database) ?? new Batcher((keyHashes: string[]) => findCallingHosts(database.read, keyHashes));
  lookups.set(database, lookup);
  return lookup.add(hashSecret(key));
}
