import type { Prisma } from '../../generated/prisma/client.ts';
import { openSqlite, openSqliteReader } from './sqlite.ts';

export { DATABASE_FILE } from './sqlite.ts';

export type Queries = Prisma.TransactionClient;

export interface Reader {
  /** Sees what is committed, and cannot write. */
  read: Queries;
  close(): Promise<void>;
}

/** Plain data, so that it can pass to another thread. */
export type ReaderAddress = { file: string } | { databaseUrl: string; schema: string };

export interface Database extends Reader {
  address: ReaderAddress;
  /**
   * Runs `work` as one transaction, after those asked for earlier and while no other process writes. Once it resolves,
   * the changes are on disk.
   */
  write<Result>(work: (transaction: Queries) => Promise<Result>): Promise<Result>;
}

export interface DatabaseOptions {
  dataDirectory: string;
  /** With one, the database is PostgreSQL's and the data directory is not used. */
  databaseUrl?: string | undefined;
  migrationsDirectory: string;
  /** Called if there is no database yet. It may throw to keep it so. */
  beforeCreating?: ((place: string) => void) | undefined;
}

/** Opens the database, creating and migrating it as needed. */
export async function openDatabase({ databaseUrl, ...options }: DatabaseOptions): Promise<Database> {
  if (databaseUrl === undefined) return openSqlite(options);
  const { openPostgres } = await import('./postgres.ts');
  return openPostgres({ ...options, databaseUrl });
}

/** A further way into a database that is open. SQLite's queries block the thread that opens it. */
export async function openReader(address: ReaderAddress): Promise<Reader> {
  if ('file' in address) return openSqliteReader(address.file);
  const { openPostgresReader } = await import('./postgres.ts');
  return openPostgresReader(address.databaseUrl, address.schema);
}
