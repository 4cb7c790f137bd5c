import { join } from 'node:path';
import type { Context } from '../context.ts';
import { openDatabase } from '../db/database.ts';
import { systemClock } from '../time.ts';
import type { Settings } from './settings.ts';

export async function withDatabase<Result>(
  settings: Settings,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  // The build puts the migrations beside the bundle.
  const migrationsDirectory = join(import.meta.dirname, 'migrations');
  const { dataDir: dataDirectory, databaseUrl } = settings;
  const database = await openDatabase({ dataDirectory, databaseUrl, migrationsDirectory });
  try {
    return await work({ database, clock: systemClock });
  } finally {
    await database.close();
  }
}
