// Vitest's global set-up for the tests that use PostgreSQL: one cluster, and a migrated database to copy.
import { join } from 'node:path';
import { readMigrations } from '../platform/database/migrations.ts';
import { migratePostgres } from '../platform/database/postgres-migrate.ts';
import { createPool, TIMEOUTS } from '../platform/database/postgres-pool.ts';
import { createDatabase, findPostgres, startCluster } from './postgres-cluster.ts';

/** Defaults that the server must not depend on. */
const AWKWARD = {
  TimeZone: 'Asia/Kathmandu',
  DateStyle: 'German',
  default_transaction_isolation: 'serializable',
  synchronous_commit: 'off',
  max_connections: '300',
};

export default async function setUp(project) {
  if (!findPostgres()) return;
  const { directory, port, password, stop } = await startCluster({ settings: AWKWARD });
  const address = { directory, port, password };
  const template = await createDatabase(address);
  const pool = createPool(template.socketUrl, 'migrate', TIMEOUTS);
  await migratePostgres(pool, readMigrations(join(import.meta.dirname, '../../../../prisma/migrations'), 'postgresql'));
  await pool.end();
  project.provide('postgres', { address, template: template.name });
  return stop;
}
