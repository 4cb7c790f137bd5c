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

export async function withDatabase<Result>(
  settings: Settings,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  const database = await openDatabase(databaseOptions(settings));
  try {
    return await work({ database, clock: systemClock });
  } finally {
    await database.close();
  }
}

/** Runs a command's work on the database that its flags name, and prints what it returns. */
export async function printFrom(flags: Flags, work: (context: Context) => Promise<string>): Promise<void> {
  console.log(await withDatabase(loadSettings(flags), work));
}
