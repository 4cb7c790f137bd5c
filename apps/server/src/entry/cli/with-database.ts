import { join } from 'node:path';
import type { Context } from '../../platform/context.ts';
import { type DatabaseOptions, openDatabase } from '../../platform/database/database.ts';
import { systemClock } from '../../platform/time.ts';
import { type Flags, loadSettings, type Settings } from './settings.ts';

export function databaseOptions({ dataDir, databaseUrl }: Settings): DatabaseOptions {
  // The build puts the migrations beside the bundle. `npm run dev` runs the source.
  const bundled = join(import.meta.dirname, 'migrations');
  const inCheckout = join(import.meta.dirname, '../../../../../prisma/migrations');
  const isSource = import.meta.url.endsWith('.ts');
  return { dataDirectory: dataDir, databaseUrl, migrationsDirectory: isSource ? inCheckout : bundled };
}

type Work<Result> = (context: Context) => Promise<Result>;

async function using<Result>(options: DatabaseOptions, work: Work<Result>): Promise<Result> {
  const database = await openDatabase(options);
  try {
    return await work({ database, clock: systemClock });
  } finally {
    await database.close();
  }
}

/** Refuses to make a database: with a mistyped --data-dir, an empty answer would pass for the real one. */
export function withDatabase<Result>(settings: Settings, work: Work<Result>): Promise<Result> {
  const beforeCreating = (): never => {
    throw new Error(
      'Hierwatch has no data there. Check data-dir and database-url, or run "hierwatch-server start" first.',
    );
  };
  return using({ ...databaseOptions(settings), beforeCreating }, work);
}

/** For the commands with which an installation can begin. */
export function withNewOrExistingDatabase<Result>(settings: Settings, work: Work<Result>): Promise<Result> {
  const beforeCreating = (place: string): void => console.error(`Creating a new, empty database in ${place}`);
  return using({ ...databaseOptions(settings), beforeCreating }, work);
}

/** Runs a command's work on the database that its flags name, and prints what it returns. */
export async function printFrom(flags: Flags, work: (context: Context) => Promise<string>): Promise<void> {
  console.log(await withDatabase(loadSettings(flags), work));
}
