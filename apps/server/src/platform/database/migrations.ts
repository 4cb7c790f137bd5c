import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Dialect } from './dialect.ts';

export interface AppliedMigration {
  name: string;
  checksum: string;
}

export interface Migration extends AppliedMigration {
  sql: string;
}

// The table that Prisma's own tools keep.
export const READ_HISTORY = 'SELECT "migration_name" AS "name", "checksum" FROM "_prisma_migrations"';

/** `root` has a folder for each dialect. */
export function readMigrations(root: string, dialect: Dialect['name']): Migration[] {
  const directory = join(root, dialect);
  return readdirSync(directory, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)
    .sort()
    .map((name) => {
      // A checkout with other line endings is the same migration.
      const sql = readFileSync(join(directory, name, 'migration.sql'), 'utf8').replaceAll('\r\n', '\n');
      return { name, sql, checksum: createHash('sha256').update(sql).digest('hex') };
    });
}

/** Throws if the database has a migration that this release does not. */
export function pendingMigrations(migrations: Migration[], applied: AppliedMigration[]): Migration[] {
  for (const { name, checksum } of applied) {
    const known = migrations.find((migration) => migration.name === name);
    if (!known) throw new Error(`a newer release of Hierwatch has changed it (migration ${name}). Upgrade the server.`);
    if (known.checksum !== checksum) throw new Error(`it was made by a build with another migration ${name}.`);
  }
  return migrations.filter(({ name }) => !applied.some((migration) => migration.name === name));
}
