import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import { PrismaClient as PostgresClient } from '../../generated/postgresql/client.ts';
import type { PrismaClient } from '../../generated/prisma/client.ts';
import { messageOf } from '../errors.ts';
import { MINUTE } from '../time.ts';
import type { Database, Reader } from './database.ts';
import { POSTGRESQL_MARK } from './dialect.ts';
import { type Migration, readMigrations } from './migrations.ts';
import { lockingStatement, migratePostgres } from './postgres-migrate.ts';
import { createPool, describeDatabase, TIMEOUTS, type Timeouts, withUntimedPool } from './postgres-pool.ts';
import { storableArguments } from './storable-arguments.ts';
import { type Transact, WriteQueue } from './write-queue.ts';

export interface PostgresOptions {
  databaseUrl: string;
  migrationsDirectory: string;
  timeouts?: Timeouts;
  beforeCreating?: ((place: string) => void) | undefined;
}

/** Both clients come from the same models. Only the other one's types know the enums. */
function createClient(pool: pg.Pool, schema: string): PrismaClient {
  const client = new PostgresClient({ adapter: new PrismaPg(pool, { schema }), errorFormat: 'minimal' });
  return client.$extends({
    client: { [POSTGRESQL_MARK]: true },
    query: { $allOperations: ({ args, query }) => query(storableArguments(args)) },
  }) as unknown as PrismaClient;
}

async function prepare(options: PostgresOptions, migrations: Migration[]): Promise<string> {
  const { databaseUrl, timeouts = TIMEOUTS, beforeCreating } = options;
  let name = 'the PostgreSQL database';
  try {
    name = describeDatabase(databaseUrl);
    return await withUntimedPool(databaseUrl, timeouts, (pool) =>
      migratePostgres(pool, migrations, () => beforeCreating?.(name)),
    );
  } catch (error) {
    throw new Error(`cannot open ${name}: ${messageOf(error)}`, { cause: error });
  }
}

/** Opens a database that other servers may share, migrating it as needed. */
export async function openPostgres(options: PostgresOptions): Promise<Database> {
  const { databaseUrl, migrationsDirectory, timeouts = TIMEOUTS } = options;
  const migrations = readMigrations(migrationsDirectory, 'postgresql');
  const schema = await prepare(options, migrations);
  const reading = createPool(databaseUrl, 'read', timeouts);
  const writing = createPool(databaseUrl, 'write', timeouts);
  const reader = createClient(reading, schema);
  const writer = createClient(writing, schema);

  const transact: Transact = (work) =>
    writer.$transaction(
      async (queries) => {
        await queries.$executeRawUnsafe(lockingStatement(migrations));
        const result = await work(queries);
        // After a failed statement, COMMIT would roll back and report no error. This does report one.
        await queries.$executeRaw`SELECT 1`;
        return result;
      },
      { maxWait: MINUTE, timeout: 5 * MINUTE },
    );
  const queue = new WriteQueue(transact);

  async function close(): Promise<void> {
    await queue.close();
    await Promise.all([reader.$disconnect(), writer.$disconnect()]);
    await Promise.all([reading.end(), writing.end()]);
  }

  let closed: Promise<void> | undefined;
  const address = { databaseUrl, schema };
  return { address, read: reader, write: (work) => queue.run(work), close: () => (closed ??= close()) };
}

export function openPostgresReader(databaseUrl: string, schema: string): Reader {
  const pool = createPool(databaseUrl, 'report', TIMEOUTS);
  const read = createClient(pool, schema);
  return { read, close: () => read.$disconnect().then(() => pool.end()) };
}
