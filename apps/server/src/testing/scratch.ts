import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openDatabase } from '../db/database.ts';

export const PRISMA_DIRECTORY = join(import.meta.dirname, '../../../../prisma');
export const MIGRATIONS = join(PRISMA_DIRECTORY, 'migrations');

export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'hierwatch-server-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

export async function scratchDatabase(dataDirectory = scratchDirectory(), migrationsDirectory = MIGRATIONS) {
  const database = await openDatabase({ dataDirectory, migrationsDirectory });
  onTestFinished(() => database.close());
  return database;
}
