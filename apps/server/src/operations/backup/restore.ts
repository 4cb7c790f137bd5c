import { createReadStream, createWriteStream, existsSync, realpathSync, statSync } from 'node:fs';
import { chown, mkdir, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { COMMAND_LINE } from '../../platform/audit-log/record.ts';
import { DATABASE_FILE, type DatabaseOptions } from '../../platform/database/database.ts';
import type { SqliteDatabase } from '../../platform/database/sqlite-driver.ts';
import { draftDirectory } from './backup.ts';
import { addName, publish, sync, withDraft } from './draft.ts';
import { attempt } from './failure.ts';
import { checkHeader, checkIntegrity, connect, connectAlone, isBehind, isDamage, upgrade } from './sqlite-file.ts';

/** A path, or standard input. */
type Backup = string | Readable;

export interface Restored {
  /** The database that now holds the backup. */
  into: string;
  wasUpgraded: boolean;
  /** Where the database that it replaced is now. */
  keptAs?: string | undefined;
}

function sizeOf(file: string): number {
  return statSync(file, { throwIfNoEntry: false })?.size ?? 0;
}

function copy(source: Backup, file: string): Promise<void> {
  const input = typeof source === 'string' ? createReadStream(source) : source;
  return pipeline(input, createWriteStream(file, { mode: 0o600 }));
}

/** In the draft, so that no restored database lacks the entry that explains the gap in its audit log. */
function recordRestore(connection: SqliteDatabase, backup: Backup): void {
  connection
    .prepare('INSERT INTO "AuditEntry" ("at", "actor", "action", "subject", "details") VALUES (?, ?, ?, ?, ?)')
    .run(
      BigInt(Date.now()),
      COMMAND_LINE,
      'database.restore',
      typeof backup === 'string' ? backup : 'standard input',
      '{}',
    );
}

/** Makes the draft a sound database of this release, in one file. The backup itself is only read. */
async function prepare(backup: Backup, draft: string, migrationsDirectory: string): Promise<boolean> {
  await copy(backup, draft);
  // A database that was copied from a crashed server has its latest changes in the log.
  if (typeof backup === 'string' && sizeOf(`${backup}-wal`) > 0) await copy(`${backup}-wal`, `${draft}-wal`);
  else await checkHeader(draft);
  const connection = connect(draft);
  try {
    checkIntegrity(connection);
    const wasUpgraded = isBehind(connection, migrationsDirectory);
    if (wasUpgraded) upgrade(connection, migrationsDirectory);
    recordRestore(connection, backup);
    connection.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    if (sizeOf(`${draft}-wal`) > 0) throw new Error('its log could not be merged into it.');
    return wasUpgraded;
  } finally {
    connection.close();
  }
}

/** Throws if the database is in use. One too damaged to open is not, and is the likeliest to be replaced. */
function lock(file: string): SqliteDatabase | undefined {
  // SQLite would delete the log of an empty file.
  if (sizeOf(file) === 0) return undefined;
  try {
    return connectAlone(file);
  } catch (error) {
    if (isDamage(error)) return undefined;
    throw error;
  }
}

/** Clears the way, since a log that stayed would be applied to the restored file. Returns the old database's new name. */
async function setAside(file: string): Promise<string | undefined> {
  const keptAs = `${file}.replaced-${new Date().toISOString().replace(/[-:]/g, '')}`;
  const [hasFile, hasLog] = [existsSync(file), sizeOf(`${file}-wal`) > 0];
  if (hasFile) await addName(file, keptAs);
  if (hasLog) await rename(`${file}-wal`, `${keptAs}-wal`);
  for (const ending of ['-wal', '-shm']) await rm(file + ending, { force: true });
  await sync(dirname(file));
  return hasFile || hasLog ? keptAs : undefined;
}

/** A file that root made would lock the service out. */
async function giveToOwner(draft: string, file: string): Promise<void> {
  if (process.getuid?.() !== 0) return;
  const owners = [file, dirname(file)].map((path) => statSync(path, { throwIfNoEntry: false }));
  const owner = owners.find((each) => each && each.uid !== 0);
  if (owner) await chown(draft, owner.uid, owner.gid);
}

async function restoreSqlite(options: DatabaseOptions, backup: Backup, replace: boolean): Promise<Restored> {
  const named = join(options.dataDirectory, DATABASE_FILE);
  const file = existsSync(named) ? realpathSync(named) : named;
  const isTaken = (): boolean => existsSync(file) || sizeOf(`${file}-wal`) > 0;
  function claim(): SqliteDatabase | undefined {
    if (replace || !isTaken()) return lock(file);
    throw new Error(`there is a database at ${file}. Stop the server and give --replace, which keeps that one aside.`);
  }
  // Tried now for a quick refusal, but held only for the swap: a server that waited for it would open the old file.
  claim()?.close();

  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  return withDraft(dirname(file), async (draft) => {
    const wasUpgraded = await prepare(backup, draft, options.migrationsDirectory);
    await giveToOwner(draft, file);
    await sync(draft);
    const held = claim();
    try {
      const keptAs = await setAside(file);
      await publish(draft, file, { replace: keptAs !== undefined });
      return { into: file, wasUpgraded, keptAs };
    } finally {
      held?.close();
    }
  });
}

async function restorePostgres(options: DatabaseOptions, databaseUrl: string, backup: Backup): Promise<Restored> {
  const { copyToPostgres } = await import('./to-postgres.ts');
  return withDraft(draftDirectory(options), async (draft) => {
    const wasUpgraded = await prepare(backup, draft, options.migrationsDirectory);
    const source = connect(draft);
    const copied = copyToPostgres(source, databaseUrl, options.migrationsDirectory);
    return { into: (await copied.finally(() => source.close())).into, wasUpgraded };
  });
}

/** Nothing changes until the backup has been copied, checked and, if an earlier release made it, migrated. */
export function restore(options: DatabaseOptions, backup: Backup, { replace = false } = {}): Promise<Restored> {
  return attempt(`restore ${typeof backup === 'string' ? backup : 'standard input'}`, async () => {
    if (typeof backup === 'string' && statSync(backup).isDirectory()) throw new Error('it is a directory.');
    const { databaseUrl } = options;
    if (databaseUrl === undefined) return restoreSqlite(options, backup, replace);
    if (replace) throw new Error('--replace is for SQLite. On PostgreSQL, restore into a new, empty database.');
    return restorePostgres(options, databaseUrl, backup);
  });
}
