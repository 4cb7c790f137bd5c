// Every call of every agent needs its host, so those that arrive during one query share the next. Nothing is
// remembered: a key that is revoked fails at once, on every server.
import type { Database } from '../db/database.ts';
import type { Host } from '../generated/prisma/client.ts';
import { hashSecret } from './secrets.ts';

/** Prisma allows a query 999 parameters. */
const KEYS_PER_QUERY = 100;

interface Lookup {
  keyHashes: string[];
  hosts: Promise<Host[]>;
  begun: boolean;
}

const latestLookups = new WeakMap<Database, Lookup>();

function lookUpAfter(database: Database, earlier: Lookup | undefined): Lookup {
  const lookup: Lookup = {
    keyHashes: [],
    begun: false,
    hosts: Promise.allSettled([earlier?.hosts]).then(() => {
      lookup.begun = true;
      return database.read.host.findMany({ where: { keyHash: { in: lookup.keyHashes } } });
    }),
  };
  latestLookups.set(database, lookup);
  return lookup;
}

export async function findHostByKey(database: Database, key: string): Promise<Host | undefined> {
  const keyHash = hashSecret(key);
  const latest = latestLookups.get(database);
  const hasRoom = latest && !latest.begun && latest.keyHashes.length < KEYS_PER_QUERY;
  const lookup = hasRoom ? latest : lookUpAfter(database, latest);
  lookup.keyHashes.push(keyHash);
  return (await lookup.hosts).find((host) => host.keyHash === keyHash);
}
