import { randomUUID } from 'node:crypto';
import { accessSync, constants } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AppliedMigration,
  type Migration,
  pendingMigrations,
  READ_HISTORY,
  readMigrations,
} from './migrations.ts';
import { BUSY_TIMEOUT_MS } from './sqlite-connection.ts';
import { openSqliteFile, SQLITE, type SqliteDatabase, sqliteCodeOf } from './sqlite-driver.ts';

const CREATE_HISTORY = `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" TEXT PRIMARY KEY NOT NULL,
  "checksum" TEXT NOT NULL,
  "finished_at" DATETIME,
  "migration_name" TEXT NOT NULL,
  "logs" TEXT,
  "rolled_back_at" DATETIME,
  "started_at" DATETIME NOT NULL DEFAULT current_timestamp,
  "applied_steps_count" INTEGER UNSIGNED NOT NULL DEFAULT 0
)`;
const RECORD = `INSERT INTO "_prisma_migrations" ("id", "checksum", "migration_name", "finished_at", "applied_steps_count")
  VALUES (?, ?, ?, current_timestamp, 1)`;

// SQLite does not wait out its busy timeout when two processes make this switch together.
async function switchToWal(connection: SqliteDatabase): Promise<void> {
  const deadline = Date.now() + BUSY_TIMEOUT_MS;
  for (;;) {
    try {
      connection.exec('PRAGMA journal_mode = WAL');
      return;
    } catch (error) {
      if (sqliteCodeOf(error) !== SQLITE.busy || Date.now() > deadline) throw error;
      await sleep(20);
    }
  }
}

export function applyPending(connection: SqliteDatabase, migrations: Migration[]): void {
  connection.exec(CREATE_HISTORY);
  const applied = connection.prepare(READ_HISTORY).all() as AppliedMigration[];
  for (const { name, sql, checksum } of pendingMigrations(migrations, applied)) {
    connection.exec(sql);
    connection.prepare(RECORD).run(randomUUID(), checksum, name);
  }
}

/** Applies every pending migration or none. The write lock comes first, so processes that start together take turns. */
export async function migrate(file: string, directory: string): Promise<void> {
  const migrations = readMigrations(directory, 'sqlite');
  // For a plainer message than SQLite's.
  accessSync(file, constants.R_OK | constants.W_OK);
  const connection = openSqliteFile(file);
  try {
    // Foreign keys are off so that a migration can rebuild a table without cascading.
    connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; PRAGMA synchronous = FULL; PRAGMA foreign_keys = OFF`);
    await switchToWal(connection);
    connection.exec('BEGIN IMMEDIATE');
    applyPending(connection, migrations);
    connection.exec('COMMIT');
  } finally {
    if (connection.isTransaction) connection.exec('ROLLBACK');
    connection.close();
  }
}
