import { closeSync, mkdirSync, openSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { PrismaClient } from '../../generated/prisma/client.ts';
import { codeOf, messageOf } from '../errors.ts';
import { bundledScript } from '../threads.ts';
import { MINUTE } from '../time.ts';
import type { Database, Reader } from './database.ts';
import { migrate } from './migrate.ts';
import { sqliteAdapter } from './sqlite-adapter.ts';
import { directLink, type Link, threadLink } from './sqlite-link.ts';
import { WriteQueue } from './write-queue.ts';

export const DATABASE_FILE = 'hierwatch.db';

const READING_THREADS = 4;
const WRITER_PRAGMAS = [
  'synchronous = FULL',
  'foreign_keys = ON',
  'cache_size = -16384',
  // A statement keeps a copy of each page that it changes. Writes are short, and /tmp may be small.
  'temp_store = MEMORY',
  'wal_autocheckpoint = 4000',
  `journal_size_limit = ${64 * 2 ** 20}`,
];
const READER_PRAGMAS = ['query_only = ON', 'cache_size = -4096'];

export interface SqliteOptions {
  dataDirectory: string;
  migrationsDirectory: string;
  beforeCreating?: ((place: string) => void) | undefined;
  /** The built sqlite-thread.ts. Without one, as when run from source, queries block this thread. */
  threadScript?: string | undefined;
}

// SQLite gives its -wal and -shm files the mode of this one.
function createPrivateFile(file: string): void {
  try {
    closeSync(openSync(file, 'wx', 0o600));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

/** Opens the data directory's database, creating and migrating it as needed. */
export async function openSqlite(options: SqliteOptions): Promise<Database> {
  const { dataDirectory, migrationsDirectory, threadScript = bundledScript('sqlite-thread') } = options;
  const file = join(dataDirectory, DATABASE_FILE);
  try {
    if (!statSync(file, { throwIfNoEntry: false })) options.beforeCreating?.(file);
    mkdirSync(dataDirectory, { recursive: true, mode: 0o700 });
    createPrivateFile(file);
    await migrate(file, migrationsDirectory);
  } catch (error) {
    const isOutOfReach = (error as NodeJS.ErrnoException).syscall === 'mkdir';
    const advice = isOutOfReach ? '. Check data-dir. The service needs ReadWritePaths= for any but its own.' : '';
    throw new Error(`cannot open the database ${file}: ${messageOf(error)}${advice}`, { cause: error });
  }

  const link = (pragmas: string[]): Link => {
    const settings = { file, pragmas };
    return threadScript ? threadLink(settings, threadScript) : directLink(settings);
  };
  const writing = link(WRITER_PRAGMAS);
  const reading = Array.from({ length: threadScript ? READING_THREADS : 1 }, () => link(READER_PRAGMAS));
  // A deferred transaction that reads and then writes fails at once if another process wrote in between.
  const writer = new PrismaClient({ adapter: sqliteAdapter([writing], 'IMMEDIATE'), errorFormat: 'minimal' });
  const reader = new PrismaClient({ adapter: sqliteAdapter(reading, 'DEFERRED'), errorFormat: 'minimal' });
  const queue = new WriteQueue((work) => writer.$transaction(work, { maxWait: MINUTE, timeout: 5 * MINUTE }));

  async function close(): Promise<void> {
    await queue.close();
    await reader.$disconnect();
    await Promise.all(reading.map((each) => each('close')));
    // Moves the log into the main file, so that a stopped server's database is whole in that one file. Should that
    // fail, as on a full disk, the log stays and nothing is lost.
    await writing('executeScript', 'PRAGMA wal_checkpoint(PASSIVE)').catch(() => undefined);
    await writer.$disconnect();
    await writing('close');
  }

  let closed: Promise<void> | undefined;
  return { address: { file }, read: reader, write: (work) => queue.run(work), close: () => (closed ??= close()) };
}

export function openSqliteReader(file: string): Reader {
  const link = directLink({ file, pragmas: READER_PRAGMAS });
  const read = new PrismaClient({ adapter: sqliteAdapter([link], 'DEFERRED'), errorFormat: 'minimal' });
  return { read, close: () => read.$disconnect().then(() => link('close')) };
}
