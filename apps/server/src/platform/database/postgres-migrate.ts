import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { type AppliedMigration, type Migration, pendingMigrations, READ_HISTORY } from './migrations.ts';

/** Held by every write, until its transaction ends. The key is "hierwatc" in ASCII. */
const WRITE_LOCK = 'pg_advisory_xact_lock(7523656194802676835)';

/** A statement that takes the write lock, and fails if a newer server has migrated since this one started. */
export function lockingStatement(migrations: Migration[]): string {
  return `DO $$ BEGIN
    PERFORM ${WRITE_LOCK};
    IF (SELECT count(*) FROM "_prisma_migrations") > ${migrations.length} THEN
      RAISE cannot_connect_now USING MESSAGE = 'a newer release of Hierwatch has changed the database. Upgrade this server.';
    END IF;
  END $$`;
}

const CREATE_HISTORY = `CREATE TABLE "_prisma_migrations" (
  "id" VARCHAR(36) PRIMARY KEY NOT NULL,
  "checksum" VARCHAR(64) NOT NULL,
  "finished_at" TIMESTAMPTZ,
  "migration_name" VARCHAR(255) NOT NULL,
  "logs" TEXT,
  "rolled_back_at" TIMESTAMPTZ,
  "started_at" TIMESTAMPTZ NOT NULL DEFAULT now(),
  "applied_steps_count" INTEGER NOT NULL DEFAULT 0
)`;
const RECORD = `INSERT INTO "_prisma_migrations" ("id", "checksum", "migration_name", "finished_at", "applied_steps_count")
  VALUES ($1, $2, $3, now(), 1)`;
const INSPECT = `SELECT current_setting('server_encoding') AS "encoding", pg_is_in_recovery() AS "standby",
  current_schema() AS "schema",
  EXISTS (SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = '_prisma_migrations') AS "begun",
  EXISTS (SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename <> '_prisma_migrations') AS "used"`;

const SOMEONE_ELSES = "it holds another application's tables. Give Hierwatch an empty database.";

async function applyPending(
  connection: pg.PoolClient,
  migrations: Migration[],
  beforeCreating?: () => void,
): Promise<string> {
  const { encoding, standby, schema, begun, used } = (await connection.query(INSPECT)).rows[0];
  if (standby) throw new Error('it is a standby. Name the primary server.');
  if (encoding !== 'UTF8') throw new Error(`its encoding is ${encoding}. Create it with ENCODING 'UTF8'.`);
  if (schema === null) throw new Error('its search_path names no schema that this user may use.');

  if (!used) beforeCreating?.();
  if (!begun) await connection.query(CREATE_HISTORY);
  const applied = (await connection.query<AppliedMigration>(READ_HISTORY)).rows;
  if (used && !applied.some(({ name }) => name === migrations[0]?.name)) throw new Error(SOMEONE_ELSES);
  for (const { name, sql, checksum } of pendingMigrations(migrations, applied)) {
    await connection.query(sql);
    await connection.query(RECORD, [randomUUID(), checksum, name]);
  }
  return schema;
}

/**
 * Applies every pending migration or none, and returns the schema that the tables are in. The write lock comes first, so
 * servers that start together take turns.
 */
export async function migratePostgres(
  pool: pg.Pool,
  migrations: Migration[],
  beforeCreating?: () => void,
): Promise<string> {
  const connection = await pool.connect();
  try {
    await connection.query(`BEGIN; SELECT ${WRITE_LOCK}`);
    const schema = await applyPending(connection, migrations, beforeCreating);
    await connection.query('COMMIT');
    return schema;
  } finally {
    // Closing it rolls back what is left.
    connection.release(true);
  }
}
