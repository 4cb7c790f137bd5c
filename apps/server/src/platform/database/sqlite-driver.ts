// Chooses the SQLite library. Both have the API of node:sqlite.
import { createRequire } from 'node:module';
import type * as Library from '@photostructure/sqlite';

export type SqliteDatabase = Library.DatabaseSyncInstance;
export type SqliteStatement = Library.StatementSyncInstance;

/** Before this, a checkpoint by one process could make SQLite lose a later commit of another: the WAL-reset bug. */
export const OLDEST_SAFE_SQLITE = '3.51.3';

/** The primary result codes that callers tell apart. */
export const SQLITE = { busy: 5, corrupt: 11, full: 13, notADatabase: 26 } as const;

export function isSafeSqlite(version: string | undefined): boolean {
  const rank = (text: string): number => text.split('.', 3).reduce((sum, part) => sum * 1000 + Number(part), 0);
  return version !== undefined && /^\d+\.\d+\.\d+/.test(version) && rank(version) >= rank(OLDEST_SAFE_SQLITE);
}

export function requireSafeSqlite(version: string): void {
  if (isSafeSqlite(version)) return;
  throw new Error(
    `SQLite ${version} can lose writes. Hierwatch needs ${OLDEST_SAFE_SQLITE} or later: use a newer Node.js.`,
  );
}

let library: typeof Library | undefined;

/** Node's own where that is new enough, as in the packages. */
function loadLibrary(): typeof Library {
  const name = isSafeSqlite(process.versions.sqlite) ? 'node:sqlite' : '@photostructure/sqlite';
  const loaded: typeof Library = createRequire(import.meta.url)(name);
  // A distribution's Node.js may load another SQLite than the one that it was built with.
  const probe = new loaded.DatabaseSync(':memory:');
  const [[version]] = rowsOf(probe, 'SELECT sqlite_version()') as [[string]];
  probe.close();
  requireSafeSqlite(version);
  return loaded;
}

/** With @photostructure/sqlite, `close` takes effect only once the connection's prepared statements are collected. */
export function openSqliteFile(file: string): SqliteDatabase {
  library ??= loadLibrary();
  return new library.DatabaseSync(file);
}

/** A statement that returns its rows as arrays. */
export function prepareForArrays(database: SqliteDatabase, sql: string, { bigints = false } = {}): SqliteStatement {
  const statement = database.prepare(sql);
  statement.setReturnArrays(true);
  statement.setReadBigInts(bigints);
  return statement;
}

export function rowsOf<Row extends unknown[]>(database: SqliteDatabase, sql: string): Row[] {
  return prepareForArrays(database, sql).all() as Row[];
}

/** In @photostructure/sqlite, a statement that fails while it returns rows has SQLite's message, but not its code. */
const CODES_BY_MESSAGE: [string, number][] = [
  ['UNIQUE constraint failed', 2067],
  ['FOREIGN KEY constraint failed', 787],
  ['database is locked', SQLITE.busy],
  ['out of memory', 7],
  ['attempt to write a readonly database', 8],
  ['disk I/O error', 10],
  ['database disk image is malformed', SQLITE.corrupt],
  ['database or disk is full', SQLITE.full],
  ['unable to open database file', 14],
  ['file is not a database', SQLITE.notADatabase],
];

/** SQLite's extended result code, if the error is SQLite's. */
export function extendedCodeOf(error: unknown): number | undefined {
  const { code, errcode, message = '' } = (error ?? {}) as { code?: unknown; errcode?: number; message?: string };
  if (code !== 'ERR_SQLITE_ERROR') return undefined;
  return errcode ?? CODES_BY_MESSAGE.find(([start]) => message.startsWith(start))?.[1] ?? 1;
}

/** One of the primary codes in SQLITE, or another. */
export function sqliteCodeOf(error: unknown): number | undefined {
  const code = extendedCodeOf(error);
  return code === undefined ? undefined : code & 0xff;
}
