import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from './processes.ts';

export const FROM_A_NEWER_RELEASE = `INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('x', 'x', '9999_later')`;

/** Runs statements in a process of its own, which leaves no lock behind. With `crash`, they stay in the log. */
export function changeSqlite(file: string, sql: string, { crash = false } = {}) {
  const script = `const file = new (require('@photostructure/sqlite').DatabaseSync)(process.argv[1]); file.exec(process.argv[2]);
    ${crash ? 'process.reallyExit(0)' : 'file.close()'}`;
  execFileSync(process.execPath, ['--eval', script, file, sql], { cwd: REPOSITORY });
}

/** Each file's name and digest. */
export function filesIn(directory: string) {
  const digestOf = (name: string) =>
    createHash('sha256')
      .update(readFileSync(join(directory, name)))
      .digest('hex');
  return Object.fromEntries(readdirSync(directory).map((name) => [name, digestOf(name)]));
}
