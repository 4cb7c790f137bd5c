import type pg from 'pg';
import { readMigrations } from '../../platform/database/migrations.ts';
import { lockingStatement, migratePostgres } from '../../platform/database/postgres-migrate.ts';
import { describeDatabase } from '../../platform/database/postgres-pool.ts';
import type { SqliteDatabase } from '../../platform/database/sqlite-driver.ts';
import { prepareForArrays, rowsOf } from '../../platform/database/sqlite-driver.ts';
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

const BATCH_ROWS = 2000;
const BATCH_BYTES = 2 * 2 ** 20;

/** Building these once at the end is several times faster than keeping them up, and lets tables come in any order. */
const INDEXES_AND_FOREIGN_KEYS = `
  SELECT format('DROP INDEX %s', indexrelid::regclass) AS "drop", pg_get_indexdef(indexrelid) AS "create", 1 AS "turn"
  FROM pg_index WHERE indrelid = ANY ($1::regclass[]) AND NOT indisprimary
  UNION ALL
  SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname),
    format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)), 2
  FROM pg_constraint WHERE conrelid = ANY ($1::regclass[]) AND contype = 'f'
  ORDER BY "turn"`;

export interface Copied {
  /** Names the database, without its password. */
  into: string;
  rows: number;
}

async function requireEmpty(postgres: pg.ClientBase, name: string): Promise<void> {
  for (const table of await tablesOf(postgres)) {
    if ((await postgres.query(`SELECT FROM ${quote(table.name)} LIMIT 1`)).rowCount === 0) continue;
    throw new Error(
      `${name}, is not empty: ${table.name} has rows. Create a new database, and start no server on it yet.`,
    );
  }
}

/** Rows in batches of bounded size, each as one list a column. */
function* batchesOf(sqlite: SqliteDatabase, { name, columns }: Table): Generator<unknown[][]> {
  const select = `SELECT ${columns.map((column) => quote(column.name)).join()} FROM ${quote(name)}`;
  const emptyBatch = (): unknown[][] => columns.map(() => []);
  let [batch, rows, bytes] = [emptyBatch(), 0, 0];
  for (const row of prepareForArrays(sqlite, select, { bigints: true }).iterate() as Iterable<unknown[]>) {
    columns.forEach(({ type }, index) => {
      const value = row[index];
      const isTime = type === 'timestamp' && typeof value === 'bigint';
      batch[index]?.push(isTime ? new Date(Number(value)).toISOString() : value);
      if (typeof value === 'string' || Buffer.isBuffer(value)) bytes += value.length;
    });
    if (++rows < BATCH_ROWS && bytes < BATCH_BYTES) continue;
    yield batch;
    [batch, rows, bytes] = [emptyBatch(), 0, 0];
  }
  if (rows > 0) yield batch;
}

async function copyRows(sqlite: SqliteDatabase, postgres: pg.ClientBase, table: Table): Promise<void> {
  const lists = table.columns.map(({ type }, index) => `$${index + 1}::${quote(type)}[]`);
  const insert = `INSERT INTO ${quote(table.name)} SELECT * FROM unnest(${lists.join()})`;
  for (const batch of batchesOf(sqlite, table)) await postgres.query(insert, batch);
}

/** SQLite remembers the highest id that it ever gave, so those of deleted rows are not given again either. */
async function continueNumbering(
  sqlite: SqliteDatabase,
  postgres: pg.ClientBase,
  table: Table,
  { name, sequence }: Column,
): Promise<void> {
  const given = new Map(rowsOf<[string, number]>(sqlite, 'SELECT name, seq FROM sqlite_sequence')).get(table.name);
  const [highest] = rowsOf<[number | null]>(sqlite, `SELECT max(${quote(name)}) FROM ${quote(table.name)}`).flat();
  await postgres.query(`ALTER SEQUENCE ${sequence} RESTART WITH ${Math.max(given ?? 0, highest ?? 0) + 1}`);
}

async function copyTables(
  sqlite: SqliteDatabase,
  postgres: pg.ClientBase,
  onProgress: (line: string) => void,
): Promise<number> {
  const tables = await tablesOf(postgres);
  requireSameColumns(sqlite, tables);
  const names = tables.map(({ name }) => quote(name));
  const deferred = (await postgres.query<{ drop: string; create: string }>(INDEXES_AND_FOREIGN_KEYS, [names])).rows;
  for (const { drop } of [...deferred].reverse()) await postgres.query(drop);

  let total = 0;
  for (const table of tables) {
    await copyRows(sqlite, postgres, table);
    for (const column of table.columns) if (column.sequence) await continueNumbering(sqlite, postgres, table, column);
    const rows = await countRows(sqlite, postgres, table);
    if (rows > 0) onProgress(`${table.name}: ${rows.toLocaleString('en')}`);
    total += rows;
  }
  onProgress('Building the indexes.');
  for (const { create } of deferred) await postgres.query(create);
  await postgres.query(`ANALYZE ${names.join()}`);
  return total;
}

/** Fills an empty database in one transaction. `sqlite` has this release's migrations, and nothing writes to it. */
export function copyToPostgres(
  sqlite: SqliteDatabase,
  url: string,
  migrationsDirectory: string,
  onProgress: (line: string) => void = () => undefined,
): Promise<Copied> {
  const migrations = readMigrations(migrationsDirectory, 'postgresql');
  const into = describeDatabase(url);
  return withPostgres(url, async (pool) => {
    // First without a lock, so that a database named by mistake is neither migrated nor held up.
    await withConnection(pool, (postgres) => requireEmpty(postgres, into));
    await migratePostgres(pool, migrations).catch((cause: Error) => {
      throw new Error(`${into}: ${cause.message}`, { cause });
    });
    return withConnection(pool, async (postgres) => {
      await postgres.query(`BEGIN; ${lockingStatement(migrations)}`);
      await requireEmpty(postgres, into);
      const rows = await copyTables(sqlite, postgres, onProgress);
      await postgres.query('COMMIT');
      return { into, rows };
    });
  });
}
