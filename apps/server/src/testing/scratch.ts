import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inject, onTestFinished, TestRunner } from 'vitest';
import { openDatabase } from '../platform/database/database.ts';
import { createDatabase, findPostgres } from './postgres-cluster.ts';

export const PRISMA_DIRECTORY = join(import.meta.dirname, '../../../../prisma');
export const MIGRATIONS = join(PRISMA_DIRECTORY, 'migrations');

/** Whether this is the second run of the server's tests. */
export const ON_POSTGRES = inject('dialect') === 'postgresql';

export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'hierwatch-server-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** The migrations of a later release, which has one more. */
export function migrationsWith(sql: string) {
  const directory = scratchDirectory();
  cpSync(MIGRATIONS, directory, { recursive: true });
  for (const dialect of ['sqlite', 'postgresql']) {
    mkdirSync(join(directory, dialect, '9999_later'));
    writeFileSync(join(directory, dialect, '9999_later/migration.sql'), sql);
  }
  return directory;
}

/** The run's cluster. Without PostgreSQL the test is skipped, but fails in CI. */
export function needPostgres() {
  const cluster = inject('postgres');
  const reason = 'needs PostgreSQL 15 or later (Debian package postgresql)';
  if (!cluster && process.env.CI) throw new Error(`This test ${reason}`);
  if (!cluster) TestRunner.getCurrentTest().context.skip(reason);
  return cluster;
}

/** A PostgreSQL database that lasts for one test: migrated, unless CREATE DATABASE is given other options. */
export async function scratchPostgres(options?: string) {
  const { address, template } = needPostgres();
  const database = await createDatabase(address, options ?? `TEMPLATE ${template}`);
  onTestFinished(() => database.drop());
  return database;
}

const postgresUrls = new Map<string, string>();

/** On PostgreSQL, the database that stands for a data directory. */
export async function databaseUrlFor(dataDirectory: string) {
  if (ON_POSTGRES && !postgresUrls.has(dataDirectory))
    postgresUrls.set(dataDirectory, (await scratchPostgres()).socketUrl);
  return postgresUrls.get(dataDirectory);
}

/** All that a data directory's database holds: its files, or a dump. */
export async function storedBytes(dataDirectory: string) {
  const url = await databaseUrlFor(dataDirectory);
  if (url) return execFileSync(join(findPostgres(), 'pg_dump'), [url]);
  return Buffer.concat(readdirSync(dataDirectory).map((name) => readFileSync(join(dataDirectory, name))));
}

/** A database of this run's dialect. The same directory gives the same database again. */
export async function scratchDatabase(dataDirectory = scratchDirectory(), migrationsDirectory = MIGRATIONS) {
  const databaseUrl = await databaseUrlFor(dataDirectory);
  const database = await openDatabase({ dataDirectory, databaseUrl, migrationsDirectory });
  onTestFinished(() => database.close());
  return database;
}
