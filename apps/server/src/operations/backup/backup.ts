import { createReadStream, existsSync, lstatSync, realpathSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { DATABASE_FILE, type DatabaseOptions } from '../../platform/database/database.ts';
import { publish, sync, withDraft } from './draft.ts';
import { attempt } from './failure.ts';
import { checkIntegrity, connect, historyOf, snapshot } from './sqlite-file.ts';

/** Migrates nothing, so that a backup made just before an upgrade still suits the earlier release. */
async function fill(
  draft: string,
  { dataDirectory, databaseUrl, migrationsDirectory }: DatabaseOptions,
): Promise<void> {
  if (databaseUrl === undefined) {
    const source = connect(join(dataDirectory, DATABASE_FILE));
    try {
      snapshot(source, draft);
    } finally {
      source.close();
    }
  } else {
    await (await import('./from-postgres.ts')).copyFromPostgres(databaseUrl, draft, migrationsDirectory);
  }
  await sync(draft);
  const copy = connect(draft);
  try {
    historyOf(copy, migrationsDirectory);
    checkIntegrity(copy);
  } finally {
    copy.close();
  }
}

function requireSource({ dataDirectory, databaseUrl }: DatabaseOptions): void {
  if (databaseUrl === undefined) statSync(join(dataDirectory, DATABASE_FILE));
}

function checkDestination(file: string, dataDirectory: string, replace: boolean): void {
  const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
  const database = join(dataDirectory, DATABASE_FILE);
  const own = [real(database), join(real(dataDirectory), DATABASE_FILE)];
  if (own.includes(join(real(dirname(file)), basename(file).replace(/-(wal|shm)$/, '')))) {
    throw new Error(`${file} is the database's own file.`);
  }
  const existing = lstatSync(file, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) throw new Error(`${file} is not a regular file. Name the file to make.`);
  if (existing && !replace) throw new Error(`${file} exists. Choose another name, or give --replace.`);
  // SQLite would apply it to the new file.
  if (existsSync(`${file}-wal`)) throw new Error(`${file}-wal belongs to another database. Choose another name.`);
}

/** Returns the file's size in bytes. */
export function backUpToFile(options: DatabaseOptions, path: string, { replace = false } = {}): Promise<number> {
  const file = resolve(path);
  return attempt('back up the database', async () => {
    requireSource(options);
    checkDestination(file, options.dataDirectory, replace);
    return withDraft(dirname(file), async (draft) => {
      await fill(draft, options);
      await publish(draft, file, { replace });
      return statSync(file).size;
    });
  });
}

/** A draft may be as large as the database, so it goes where the database is, if that is on this machine. */
export function draftDirectory({ dataDirectory, databaseUrl }: DatabaseOptions): string {
  return databaseUrl === undefined || existsSync(dataDirectory) ? dataDirectory : tmpdir();
}

/** Writes nothing until the backup is whole and checked. */
export function backUpToStream(options: DatabaseOptions, output: Writable): Promise<void> {
  return attempt('back up the database', async () => {
    requireSource(options);
    await withDraft(draftDirectory(options), async (draft) => {
      await fill(draft, options);
      await pipeline(createReadStream(draft), output, { end: false });
    });
  });
}
