import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf } from '../errors.ts';
import type { Prisma } from '../generated/prisma/client.ts';
import { MINUTE } from '../time.ts';
import { migrate } from './migrate.ts';
import { checkpoint, connect } from './sqlite.ts';
import { WriteQueue } from './write-queue.ts';

export const DATABASE_FILE = 'hierwatch.db';

export type Queries = Prisma.TransactionClient;

export interface Database {
  /** Sees what is committed, and cannot write. */
  read: Queries;
  /** Runs `work` as one transaction, after those asked for earlier. Once it resolves, the changes are on disk. */
  write<Result>(work: (transaction: Queries) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

export interface DatabaseOptions {
  dataDirectory: string;
  migrationsDirectory: string;
}

// SQLite gives its -wal and -shm files the mode of this one.
function createPrivateFile(file: string): void {
  try {
    closeSync(openSync(file, 'wx', 0o600));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

/** Opens the database, creating and migrating it as needed. */
export async function openDatabase({ dataDirectory, migrationsDirectory }: DatabaseOptions): Promise<Database> {
  const file = join(dataDirectory, DATABASE_FILE);
  try {
    mkdirSync(dataDirectory, { recursive: true, mode: 0o700 });
    createPrivateFile(file);
    await migrate(file, migrationsDirectory);
  } catch (error) {
    throw new Error(`cannot open the database ${file}: ${messageOf(error)}`, { cause: error });
  }
  const writer = await connect(file, 'write');
  const reader = await connect(file, 'read');
  const queue = new WriteQueue((work) => writer.$transaction(work, { maxWait: MINUTE, timeout: 5 * MINUTE }));

  return {
    read: reader,
    write: (work) => queue.run(work),
    async close(): Promise<void> {
      await queue.drained();
      await reader.$disconnect();
      await checkpoint(writer);
      await writer.$disconnect();
    },
  };
}
