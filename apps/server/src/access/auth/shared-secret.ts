import { randomBytes } from 'node:crypto';
import type { Database } from '../../platform/database/database.ts';

/** A key that all servers of an installation share. The first to ask makes it. */
export async function sharedSecret(database: Database, name: string): Promise<string> {
  const where = { name };
  const create = { name, value: randomBytes(32).toString('base64url') };
  const { value } =
    (await database.read.sharedSecret.findUnique({ where })) ??
    (await database.write((queries) => queries.sharedSecret.upsert({ where, create, update: {} })));
  return value;
}
