// An SQLite database as a file: copying it, checking it, and keeping others out of it.
// A connection that must close at once prepares no statement, and only calls `exec`.
import { accessSync, constants, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { applyPending } from '../../platform/database/migrate.ts';
import {
  type AppliedMigration,
  pendingMigrations,
  READ_HISTORY,
  readMigrations,
} from '../../platform/database/migrations.ts';
import { BUSY_TIMEOUT_MS } from '../../platform/database/sqlite-connection.ts';
import {
  openSqliteFile,
  rowsOf,
  SQLITE,
  type SqliteDatabase,
  sqliteCodeOf,
} from '../../platform/database/sqlite-driver.ts';
import { messageOf } from '../../platform/errors.ts';

const MAGIC = 'SQLite format 3\0';
const HEADER_BYTES = 100;

/** The file must exist. */
export function connect(file: string): SqliteDatabase {
  accessSync(file, constants.R_OK | constants.W_OK);
  return openSqliteFile(file);
}

export function isDamage(error: unknown): boolean {
  return sqliteCodeOf(error) === SQLITE.corrupt || sqliteCodeOf(error) === SQLITE.notADatabase;
}

/** One read transaction, so it is consistent and holds up no writer. */
export function snapshot(connection: SqliteDatabase, emptyFile: string): void {
  connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; VACUUM INTO '${emptyFile.replaceAll("'", "''")}'`);
}

/** Keeps every other process out until the connection closes. Even an idle server holds a lock that prevents this. */
export function connectAlone(file: string): SqliteDatabase {
  const connection = connect(file);
  try {
    connection.exec('PRAGMA busy_timeout = 1000; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT');
    return connection;
  } catch (error) {
    connection.close();
    if (sqliteCodeOf(error) === SQLITE.busy) throw new Error(`${file} is in use. Stop the server first.`);
    throw error;
  }
}

/** Tells a file of another kind, or one that was cut short, from one that is damaged. */
export async function checkHeader(file: string): Promise<void> {
  const handle = await open(file, 'r');
  const { buffer: header } = await handle.read(Buffer.alloc(HEADER_BYTES)).finally(() => handle.close());
  const { size } = statSync(file);
  if (size === 0) throw new Error('it is empty.');
  if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    throw new Error('it is not a Hierwatch backup, which is an SQLite file. If it is compressed, unpack it first.');
  }
  const pageSize = header.readUInt16BE(16) === 1 ? 65_536 : header.readUInt16BE(16);
  const fullSize = Math.max(pageSize * header.readUInt32BE(28), HEADER_BYTES);
  if (size < fullSize) throw new Error(`it is cut short: it has ${size} of ${fullSize} bytes.`);
}

export function checkIntegrity(connection: SqliteDatabase): void {
  let fault: string | undefined;
  try {
    // The larger cache spares most reads, as each row is looked up in each index.
    connection.exec('PRAGMA cache_size = -65536');
    const [verdict] = rowsOf<[string]>(connection, 'PRAGMA integrity_check(1)').flat();
    const [table] = rowsOf<[string]>(connection, 'SELECT "table" FROM pragma_foreign_key_check LIMIT 1').flat();
    if (verdict !== 'ok') fault = verdict?.split('\n').at(-1);
    else if (table) fault = `a row of ${table} belongs to one that is missing`;
  } catch (error) {
    if (!isDamage(error)) throw error;
    fault = messageOf(error);
  }
  if (fault) throw new Error(`it is damaged: ${fault}.`);
}

/** Throws unless the database is Hierwatch's, and returns its migrations. */
export function historyOf(connection: SqliteDatabase, migrationsDirectory: string): AppliedMigration[] {
  const hasHistory = rowsOf(connection, "SELECT 1 FROM sqlite_schema WHERE name = '_prisma_migrations'").length > 0;
  const applied = hasHistory ? (connection.prepare(READ_HISTORY).all() as AppliedMigration[]) : [];
  const [first] = readMigrations(migrationsDirectory, 'sqlite');
  if (!applied.some(({ name }) => name === first?.name)) throw new Error("it is an SQLite file, but not Hierwatch's.");
  return applied;
}

/** Whether an earlier release left it. Throws if a newer one did. */
export function isBehind(connection: SqliteDatabase, migrationsDirectory: string): boolean {
  const applied = historyOf(connection, migrationsDirectory);
  return pendingMigrations(readMigrations(migrationsDirectory, 'sqlite'), applied).length > 0;
}

/** For a draft, which is thrown away if this fails. */
export function upgrade(connection: SqliteDatabase, migrationsDirectory: string): void {
  connection.exec('PRAGMA foreign_keys = OFF; BEGIN');
  applyPending(connection, readMigrations(migrationsDirectory, 'sqlite'));
  connection.exec('COMMIT');
}
