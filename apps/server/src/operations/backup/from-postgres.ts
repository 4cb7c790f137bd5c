import type pg from 'pg';
import { applyPending } from '../../platform/database/migrate.ts';
import {
  type AppliedMigration,
  pendingMigrations,
  READ_HISTORY,
  readMigrations,
} from '../../platform/database/migrations.ts';
import { describeDatabase } from '../../platform/database/postgres-pool.ts';
import type { SqliteDatabase } from '../../platform/database/sqlite-driver.ts';
import { connect } from './sqlite-file.ts';
import {
  type Column,
  countRows,
  quote,
  requireSameColumns,
  type Table,
  tablesOf,
  withConnection,
  withPostgres,
} from './tables.ts';

const FIRST_FETCH_ROWS = 10;
const MOST_FETCH_ROWS = 2000;
const FETCH_BYTES = 2 * 2 ** 20;

/** Integers arrive as text, which SQLite's columns turn back into integers. */
function asSqliteStoresIt({ name, type }: Column): string {
  if (type === 'timestamp') return `(extract(epoch FROM ${quote(name)}) * 1000)::bigint`;
  return type === 'bool' ? `${quote(name)}::int` : quote(name);
}

async function copyRows(postgres: pg.ClientBase, sqlite: SqliteDatabase, { name, columns }: Table): Promise<void> {
  const names = columns.map((column) => quote(column.name));
  const insert = sqlite.prepare(`INSERT INTO ${quote(name)} (${names.join()}) VALUES (${names.map(() => '?').join()})`);
  await postgres.query(
    `DECLARE copied NO SCROLL CURSOR FOR SELECT ${columns.map(asSqliteStoresIt).join()} FROM ${quote(name)}`,
  );
  for (let wanted = FIRST_FETCH_ROWS; ; ) {
    const { rows } = await postgres.query<unknown[]>({ text: `FETCH ${wanted} FROM copied`, rowMode: 'array' });
    if (rows.length === 0) break;
    let bytes = 0;
    for (const row of rows) {
      insert.run(...(row as (string | number | Buffer | null)[]));
      for (const value of row) bytes += typeof value === 'string' || Buffer.isBuffer(value) ? value.length : 8;
    }
    wanted = Math.min(Math.ceil((rows.length * FETCH_BYTES) / (bytes + 1)), 2 * wanted, MOST_FETCH_ROWS);
  }
  await postgres.query('CLOSE copied');
}

async function keepNumbering(
  postgres: pg.ClientBase,
  sqlite: SqliteDatabase,
  table: string,
  sequence: string,
): Promise<void> {
  const { rows } = await postgres.query(`SELECT last_value - (NOT is_called)::int AS "given" FROM ${sequence}`);
  const given = Number(rows[0].given);
  sqlite.prepare('DELETE FROM sqlite_sequence WHERE name = ? AND seq < ?').run(table, given);
  sqlite
    .prepare(
      'INSERT INTO sqlite_sequence SELECT ?1, CAST(?2 AS INTEGER) WHERE ?1 NOT IN (SELECT name FROM sqlite_sequence)',
    )
    .run(table, given);
}

/** Copies one snapshot, which holds up no writer, into an empty SQLite file of the same release. */
export function copyFromPostgres(url: string, emptyFile: string, migrationsDirectory: string): Promise<void> {
  async function copy(postgres: pg.ClientBase, sqlite: SqliteDatabase): Promise<void> {
    await postgres.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    const tables = await tablesOf(postgres);
    if (tables.length === 0) throw new Error(`${describeDatabase(url)}, has no tables.`);
    const applied = (await postgres.query<AppliedMigration>(READ_HISTORY)).rows;
    const pending = pendingMigrations(readMigrations(migrationsDirectory, 'postgresql'), applied);
    const isApplied = ({ name }: AppliedMigration): boolean => !pending.some((each) => each.name === name);

    // A draft that fails is thrown away, so it needs no journal.
    sqlite.exec('PRAGMA journal_mode = OFF; PRAGMA foreign_keys = OFF; PRAGMA cache_size = -65536; BEGIN');
    applyPending(sqlite, readMigrations(migrationsDirectory, 'sqlite').filter(isApplied));
    requireSameColumns(sqlite, tables);
    for (const table of tables) {
      await copyRows(postgres, sqlite, table);
      for (const { sequence } of table.columns)
        if (sequence) await keepNumbering(postgres, sqlite, table.name, sequence);
      await countRows(sqlite, postgres, table);
    }
    sqlite.exec('COMMIT');
  }

  const sqlite = connect(emptyFile);
  return withPostgres(url, (pool) => withConnection(pool, (postgres) => copy(postgres, sqlite))).finally(() =>
    sqlite.close(),
  );
}
