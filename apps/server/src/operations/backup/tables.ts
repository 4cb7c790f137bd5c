// What there is to copy, as the two databases themselves describe it.

import pg from 'pg';
import { describeDatabase, TIMEOUTS, withUntimedPool } from '../../platform/database/postgres-pool.ts';
import type { SqliteDatabase } from '../../platform/database/sqlite-driver.ts';
import { rowsOf } from '../../platform/database/sqlite-driver.ts';
import { isUnavailable } from '../../platform/database/unavailable.ts';
import { messageOf } from '../../platform/errors.ts';

export const quote = pg.escapeIdentifier;

export interface Column {
  name: string;
  /** PostgreSQL's, such as int8, bool or timestamp. */
  type: string;
  /** The sequence that numbers it, ready for a statement. */
  sequence: string | null;
}

export interface Table {
  name: string;
  columns: Column[];
}

const POSTGRES_TABLES = `
  SELECT c.relname AS "name", json_agg(json_build_object('name', a.attname, 'type', t.typname,
    'sequence', pg_get_serial_sequence(c.oid::regclass::text, a.attname)) ORDER BY a.attnum) AS "columns"
  FROM pg_class AS c
  JOIN pg_namespace AS n ON n.oid = c.relnamespace
  JOIN pg_attribute AS a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
  JOIN pg_type AS t ON t.oid = a.atttypid
  WHERE n.nspname = current_schema() AND c.relkind = 'r' AND c.relname <> '_prisma_migrations'
  GROUP BY 1 ORDER BY 1`;

const SQLITE_COLUMNS = `
  SELECT t.name || '.' || c.name FROM sqlite_schema AS t, pragma_table_info(t.name) AS c
  WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*' AND t.name NOT GLOB 'path_trigrams*' AND t.name <> '_prisma_migrations'`;

export async function tablesOf(postgres: pg.ClientBase): Promise<Table[]> {
  return (await postgres.query<Table>(POSTGRES_TABLES)).rows;
}

/** A column that only one side has would be dropped or left empty without a word. */
export function requireSameColumns(sqlite: SqliteDatabase, tables: Table[]): void {
  const inSqlite = rowsOf<[string]>(sqlite, SQLITE_COLUMNS).flat();
  const inPostgres = tables.flatMap(({ name, columns }) => columns.map((column) => `${name}.${column.name}`));
  const odd = [...inSqlite, ...inPostgres].find((name) => inSqlite.includes(name) !== inPostgres.includes(name));
  if (odd)
    throw new Error(`only the ${inSqlite.includes(odd) ? 'SQLite' : 'PostgreSQL'} database has the column ${odd}.`);
}

/** Returns the number of rows, if both sides agree on it. */
export async function countRows(sqlite: SqliteDatabase, postgres: pg.ClientBase, { name }: Table): Promise<number> {
  const count = `SELECT count(*) AS "count" FROM ${quote(name)}`;
  const [inSqlite] = rowsOf<[number]>(sqlite, count).flat();
  const inPostgres = Number((await postgres.query(count)).rows[0].count);
  if (inSqlite !== inPostgres)
    throw new Error(`${name} has ${inSqlite} rows in SQLite and ${inPostgres} in PostgreSQL.`);
  return inPostgres;
}

/** A pool of one connection, whose statements may take as long as they need. */
export async function withPostgres<Result>(url: string, work: (pool: pg.Pool) => Promise<Result>): Promise<Result> {
  try {
    // A copy is silent while SQLite works.
    return await withUntimedPool(url, { ...TIMEOUTS, stuck: 0 }, work);
  } catch (error) {
    if (!(isUnavailable(error) || error instanceof pg.DatabaseError)) throw error;
    throw new Error(`${describeDatabase(url)}: ${messageOf(error)}`, { cause: error });
  }
}

export async function withConnection<Result>(
  pool: pg.Pool,
  work: (postgres: pg.ClientBase) => Promise<Result>,
): Promise<Result> {
  const connection = await pool.connect();
  // Closing it rolls back what is left.
  return work(connection).finally(() => connection.release(true));
}
