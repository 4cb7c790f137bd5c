// A copy of a loaded fleet's database for the trials to change.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATABASE_FILE } from '../../apps/server/src/platform/database/sqlite.ts';
import { openSqliteFile, rowsOf } from '../../apps/server/src/platform/database/sqlite-driver.ts';
import { createDatabase, runSql, startCluster } from '../../apps/server/src/testing/postgres-cluster.ts';
import type { Fleet } from './history.ts';
import { SERVER } from './processes.ts';

export interface Installation {
  /** What tells a command where the data is. */
  flags: string[];
  /** How long it took to move the data to PostgreSQL. */
  moveSeconds?: number;
  bytes(): Promise<number>;
  remove(): Promise<void>;
}

export function runCommand(...args: string[]): string {
  return execFileSync(process.execPath, [SERVER, ...args], { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

export function installOnSqlite(fleet: Fleet): Installation {
  const directory = `${fleet.directory}-copy`;
  const [file, config] = [join(directory, DATABASE_FILE), join(directory, 'server.toml')];
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory);
  writeFileSync(config, '');
  copyFileSync(join(fleet.directory, DATABASE_FILE), file);
  // Or the server's first checkpoint would flush the whole copy.
  execFileSync('sync', [file]);
  return {
    flags: ['--config', config, '--data-dir', directory],
    async bytes(): Promise<number> {
      const connection = openSqliteFile(file);
      const [[bytes]] = rowsOf(
        connection,
        'SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size',
      ) as [[number]];
      connection.close();
      return bytes;
    },
    remove: async () => rmSync(directory, { recursive: true }),
  };
}

export async function installOnPostgres(fleet: Fleet): Promise<Installation> {
  const source = installOnSqlite(fleet);
  const cluster = await startCluster({ durable: true });
  const { url } = await createDatabase(cluster);
  const started = performance.now();
  const flags = [...source.flags, '--database-url', url];
  runCommand('move-to-postgres', ...flags);
  return {
    flags,
    moveSeconds: (performance.now() - started) / 1000,
    bytes: async () => Number((await runSql(url, 'SELECT pg_database_size(current_database()) AS bytes'))[0]?.bytes),
    async remove(): Promise<void> {
      await cluster.stop();
      await source.remove();
    },
  };
}
