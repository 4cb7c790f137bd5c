import type { Command } from 'commander';
import { dataCommand } from './data-command.ts';
import { type Flags, loadSettings } from './settings.ts';
import { databaseOptions } from './with-database.ts';

const STANDARD_STREAM = '-';

async function backup(file: string, flags: Flags & { replace?: boolean }): Promise<void> {
  const options = databaseOptions(loadSettings(flags));
  const { backUpToFile, backUpToStream } = await import('../../operations/backup/backup.ts');
  if (file === STANDARD_STREAM) {
    if (process.stdout.isTTY) throw new Error('send the backup to a file, as in: > backup.db');
    return backUpToStream(options, process.stdout);
  }
  const bytes = await backUpToFile(options, file, flags);
  console.log(`Wrote and checked ${file} (${(bytes / 2 ** 20).toFixed(1)} MiB).`);
}

async function restore(file: string, flags: Flags & { replace?: boolean }): Promise<void> {
  const options = databaseOptions(loadSettings(flags));
  if (file === STANDARD_STREAM && process.stdin.isTTY) throw new Error('give it the backup, as in: < backup.db');
  const { restore: restoreBackup } = await import('../../operations/backup/restore.ts');
  const source = file === STANDARD_STREAM ? process.stdin : file;
  const { into, wasUpgraded, keptAs } = await restoreBackup(options, source, flags);
  console.log(`Restored${wasUpgraded ? ', and upgraded to this release,' : ''} into ${into}.`);
  if (keptAs) console.log(`The database that it replaced is kept as ${keptAs}.`);
  console.error(
    'Hosts that enrolled since the backup need a fresh enrolment token. "host list" shows them as they call.',
  );
}

async function move(flags: Flags): Promise<void> {
  const { databaseUrl, ...options } = databaseOptions(loadSettings(flags));
  if (databaseUrl === undefined) {
    throw new Error(
      'name the PostgreSQL database with database-url in the config file, HIERWATCH_DATABASE_URL or --database-url',
    );
  }
  const { moveToPostgres } = await import('../../operations/backup/move.ts');
  const { into, rows } = await moveToPostgres({ ...options, databaseUrl }, console.log);
  console.log(`Copied ${rows.toLocaleString('en')} rows into ${into}.`);
  console.log(
    `Start the server with that database-url. The SQLite database stays in ${options.dataDirectory}, unchanged.`,
  );
}

export function addBackupCommands(program: Command): void {
  dataCommand(program, 'backup', 'copy the database into one file, while the server runs')
    .argument('<file>', 'the file to make, or - for standard output')
    .option('--replace', 'replace the file if it exists, once the new backup is whole')
    .action(backup);

  dataCommand(program, 'restore', 'check a backup and make it the database, while no server runs')
    .argument('<file>', 'the backup, or - for standard input')
    .option('--replace', 'replace an existing SQLite database, and keep that one aside')
    .action(restore);

  dataCommand(
    program,
    'move-to-postgres',
    "copy the data directory's SQLite database into the empty one at database-url",
  ).action(move);
}
