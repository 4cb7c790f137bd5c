import Sqlite from 'libsql';
import { storableText } from './storable-text.ts';

export interface Statement {
  sql: string;
  args: unknown[];
}

export interface Outcome {
  columns: string[];
  columnTypes: string[];
  rows: unknown[][];
  rowsAffected: number;
}

export interface ConnectionSettings {
  file: string;
  pragmas: string[];
}

interface Prepared extends Pick<Outcome, 'columns' | 'columnTypes'> {
  statement: Sqlite.Statement;
}

/** How long to wait while another process, such as an admin command, writes. */
export const BUSY_TIMEOUT_MS = 30_000;

const CACHED_STATEMENTS = 200;
/** A statement holds on to its last arguments, so one with this much text is not kept. */
const CACHED_ARGUMENT_LENGTH = 256 * 1024;

function toArgument(value: unknown): unknown {
  if (typeof value === 'string') return storableText(value);
  if (typeof value === 'boolean') return Number(value);
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : value;
}

function toCell(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return value instanceof Uint8Array ? new Uint8Array(value).buffer : value;
}

/** One connection, which blocks its thread while it works. What it takes and gives can pass between threads. */
export class SqliteConnection {
  readonly #database: Sqlite.Database;
  readonly #prepared = new Map<string, Prepared>();
  #begun = false;

  constructor({ file, pragmas }: ConnectionSettings) {
    this.#database = new Sqlite(file);
    for (const pragma of [`busy_timeout = ${BUSY_TIMEOUT_MS}`, ...pragmas]) this.#database.exec(`PRAGMA ${pragma}`);
  }

  execute({ sql, args }: Statement): Outcome {
    // A full disk makes SQLite roll back by itself. What follows would then be committed on its own.
    if (this.#begun && !this.#database.inTransaction) throw new Error('SQLite has rolled the transaction back');
    const prepared = this.#prepared.get(sql) ?? this.#prepare(sql);
    const { statement, columns, columnTypes } = prepared;
    // Taken out first, so that one that fails is not used again, and the order is that of last use.
    this.#prepared.delete(sql);
    const outcome: Outcome = { columns, columnTypes, rows: [], rowsAffected: 0 };
    if (columns.length === 0) outcome.rowsAffected = statement.run(args.map(toArgument)).changes;
    else outcome.rows = (statement.all(args.map(toArgument)) as unknown[][]).map((row) => row.map(toCell));
    if (!args.some((arg) => ((arg as ArrayLike<unknown> | null)?.length ?? 0) > CACHED_ARGUMENT_LENGTH))
      this.#keep(sql, prepared);
    return outcome;
  }

  begin(kind: 'IMMEDIATE' | 'DEFERRED'): void {
    this.#database.exec(`BEGIN ${kind}`);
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
    if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
  }

  close(): void {
    this.#prepared.clear();
    this.#database.close();
  }

  #prepare(sql: string): Prepared {
    const statement = this.#database.prepare(sql).safeIntegers(true);
    const described = statement.columns();
    if (described.length > 0) statement.raw(true);
    return {
      statement,
      columns: described.map(({ name }) => name),
      columnTypes: described.map(({ type }) => type ?? ''),
    };
  }

  #keep(sql: string, prepared: Prepared): void {
    this.#prepared.set(sql, prepared);
    if (this.#prepared.size > CACHED_STATEMENTS) this.#prepared.delete(this.#prepared.keys().next().value as string);
  }
}
