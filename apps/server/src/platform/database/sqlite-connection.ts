import type { SqlQuery, SqlResultSet } from '@prisma/driver-adapter-utils';
import { openSqliteFile, prepareForArrays, type SqliteDatabase, type SqliteStatement } from './sqlite-driver.ts';
import { columnTypeOf, toArgument, toCell } from './sqlite-values.ts';

export interface ConnectionSettings {
  file: string;
  pragmas: string[];
}

export type BeginMode = 'IMMEDIATE' | 'DEFERRED';

/** How long to wait while another process, such as an admin command, writes. */
export const BUSY_TIMEOUT_MS = 30_000;

const CACHED_STATEMENTS = 200;
/** A statement holds on to its last arguments, so one with this much text is not kept. */
const CACHED_ARGUMENT_LENGTH = 256 * 1024;

/** One connection, which blocks its thread while it works. Its arguments and results can pass between threads. */
export class SqliteConnection {
  readonly #database: SqliteDatabase;
  /** The most recently used is last. */
  readonly #prepared = new Map<string, SqliteStatement>();
  #begun = false;

  constructor({ file, pragmas }: ConnectionSettings) {
    this.#database = openSqliteFile(file);
    for (const pragma of [`busy_timeout = ${BUSY_TIMEOUT_MS}`, ...pragmas]) this.#database.exec(`PRAGMA ${pragma}`);
  }

  query(query: SqlQuery): SqlResultSet {
    return this.#run(query, (statement, args) => {
      const rows = statement.all(...args) as unknown[][];
      const columns = statement.columns();
      const columnTypes = columns.map(({ type }, column) => columnTypeOf(type, rows, column));
      return {
        columnNames: columns.map(({ name }) => name),
        columnTypes,
        rows: rows.map((row) => row.map((value, column) => toCell(value, columnTypes[column]))),
      };
    });
  }

  /** Returns the number of rows that changed. */
  execute(query: SqlQuery): number {
    return this.#run(query, (statement, args) => Number(statement.run(...args).changes));
  }

  executeScript(script: string): void {
    this.#database.exec(script);
  }

  begin(mode: BeginMode): void {
    this.#database.exec(`BEGIN ${mode}`);
    this.#begun = true;
  }

  commit(): void {
    try {
      this.#database.exec('COMMIT');
    } finally {
      // A COMMIT that fails may leave its transaction open.
      this.rollback();
    }
  }

  rollback(): void {
    this.#begun = false;
    if (this.#database.isTransaction) this.#database.exec('ROLLBACK');
  }

  close(): void {
    this.#prepared.clear();
    this.#database.close();
  }

  #run<Result>(
    { sql, args, argTypes }: SqlQuery,
    use: (statement: SqliteStatement, args: ReturnType<typeof toArgument>[]) => Result,
  ): Result {
    // A full disk makes SQLite roll back by itself. What follows would then be committed on its own.
    if (this.#begun && !this.#database.isTransaction) throw new Error('SQLite has rolled the transaction back');
    const statement = this.#prepared.get(sql) ?? prepareForArrays(this.#database, sql, { bigints: true });
    // Taken out first, so that one that fails is not used again.
    this.#prepared.delete(sql);
    const result = use(
      statement,
      args.map((value, place) => toArgument(value, argTypes[place])),
    );
    if (args.every((value) => ((value as ArrayLike<unknown> | null)?.length ?? 0) <= CACHED_ARGUMENT_LENGTH)) {
      this.#prepared.set(sql, statement);
      if (this.#prepared.size > CACHED_STATEMENTS) this.#prepared.delete(this.#prepared.keys().next().value as string);
    }
    return result;
  }
}
