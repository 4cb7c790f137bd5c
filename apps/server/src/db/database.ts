import type { Prisma } from '../generated/prisma/client.ts';
import { openSqlite } from './sqlite.ts';

export { DATABASE_FILE } from './sqlite.ts';

export type Queries = Prisma.TransactionClient;

export interface Database {
  /** Sees what is committed, and cannot write. */
  read: Queries;
  /**
   * Runs `work` as one transaction, after those asked for earlier and while no other process writes. Once it resolves,
   * the changes are on disk.
   */
  write<Result>(work: (transaction: Queries) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

export interface DatabaseOptions {
  dataDirectory: string;
  /** With one, the database is PostgreSQL's and the data directory is not used. */
  databaseUrl?: string | undefined;
  migrationsDirectory: string;
}

/** Opens the database, creating and migrating it as needed. */
export async function openDatabase({ databaseUrl, ...options }: DatabaseOptions): Promise<Database> {
  if (databaseUrl === undefined) return openSqlite(options);
  const { openPostgres } = await import('./postgres.ts');
  return openPostgres({ ...options, databaseUrl });
}
