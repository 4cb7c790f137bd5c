import { copyFileSync } from 'node:fs';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { backUpToFile } from '../apps/server/src/operations/backup/backup.ts';
import { moveToPostgres } from '../apps/server/src/operations/backup/move.ts';
import { openSqliteFile, prepareForArrays } from '../apps/server/src/platform/database/sqlite-driver.ts';
import { runSql } from '../apps/server/src/testing/postgres-cluster.ts';
import { migrationsWith, scratchPostgres } from '../apps/server/src/testing/scratch.ts';
import { backedUpInstallation } from './support/backed-up.ts';
import { outputOf, runServerCommand, startServer } from './support/processes.ts';
import { changeSqlite, filesIn } from './support/sqlite-files.ts';

const { backup, expectTheSame } = backedUpInstallation();
const command = (dataDir: string, url: string, ...args: string[]) =>
  runServerCommand([...args, '--data-dir', dataDir], { env: { HIERWATCH_DATABASE_URL: url } });

function installed(sql = '') {
  const { path } = scratchRoot();
  copyFileSync(backup, `${path}/hierwatch.db`);
  changeSqlite(`${path}/hierwatch.db`, `PRAGMA journal_mode = WAL; ${sql}`);
  return path;
}

/** Every value of every table, with its type. */
function contentsOf(file: string) {
  const sqlite = openSqliteFile(file);
  const rows = (sql: string) => prepareForArrays(sqlite, sql, { bigints: true }).all();
  const tables = rows(`SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB '[A-Z]*'`).flat();
  const contents = tables.map((name) => [name, new Set(rows(`SELECT * FROM "${name}"`))]);
  return { ...Object.fromEntries(contents), numbering: new Map(rows('SELECT * FROM sqlite_sequence WHERE seq > 0')) };
}

const shapeOf = (url: string) =>
  runSql(
    url,
    `SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' UNION ALL
    SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace ORDER BY 1`,
  );

test('a moved installation gives the same answers, and a backup of it has every value of the original', async () => {
  // As if the newest findings had been deleted.
  const dataDirectory = installed(`UPDATE sqlite_sequence SET seq = 5000000000 WHERE name = 'Finding'`);
  const before = filesIn(dataDirectory);
  const { url } = await scratchPostgres('');
  const output = await outputOf(command(dataDirectory, url, 'move-to-postgres'));
  expect(output).toMatch(/^Host: 4$.*^Copied \d+ rows into the PostgreSQL database/ms);
  expect(output).not.toContain(new URL(url).password.slice(-20));
  expect(filesIn(dataDirectory)).toEqual(before);
  expect(await shapeOf(url)).toEqual(await shapeOf((await scratchPostgres()).url));

  const file = `${scratchRoot().path}/backup.db`;
  await outputOf(command(dataDirectory, url, 'backup', file));
  expect(contentsOf(file)).toEqual(contentsOf(`${dataDirectory}/hierwatch.db`));
  await expectTheSame({ dataDirectory, databaseUrl: url });
  expect(await runSql(url, 'SELECT max("id") FROM "Finding"')).toEqual([{ max: '5000000001' }]);

  const other = await scratchPostgres();
  await outputOf(command(dataDirectory, other.url, 'restore', file));
  await expectTheSame({ dataDirectory, databaseUrl: other.url }, 1);
  expect((await command(dataDirectory, other.url, 'restore', file)).stderr).toMatch(/is not empty: \w+ has rows/);
});

test('a move is refused while a server runs, and one that fails late leaves the target empty', async () => {
  const { url } = await scratchPostgres();
  const shape = await shapeOf(url);
  const dataDir = scratchRoot().path;
  const server = await startServer({ dataDir });
  onTestFinished(() => server.stop());
  expect((await command(dataDir, url, 'move-to-postgres')).stderr).toMatch(/is in use\. Stop the server first/);

  const orphaned = installed('PRAGMA foreign_keys = OFF; DELETE FROM "Waiver"');
  expect(await command(orphaned, url, 'move-to-postgres')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/foreign key/),
  });
  const widened = installed('ALTER TABLE "Host" ADD "note" TEXT');
  expect((await command(widened, url, 'move-to-postgres')).stderr).toMatch(
    /only the SQLite database has the column Host\.note/,
  );
  expect([await runSql(url, 'SELECT FROM "Host"'), await shapeOf(url)]).toEqual([[], shape]);
});

test('a later release moves this one’s database without migrating it, and backs one up as it is', async () => {
  const migrationsDirectory = migrationsWith(
    `ALTER TABLE "Host" ADD "note" TEXT; UPDATE "Host" SET "note" = 'migrated'`,
  );
  const dataDirectory = installed();
  const before = filesIn(dataDirectory);
  const { url } = await scratchPostgres();
  const file = `${scratchRoot().path}/backup.db`;
  await backUpToFile({ dataDirectory, databaseUrl: url, migrationsDirectory }, file);
  await outputOf(runServerCommand(['restore', file, '--data-dir', scratchRoot().path]));

  await moveToPostgres({ dataDirectory, databaseUrl: url, migrationsDirectory });
  expect(await runSql(url, 'SELECT DISTINCT "note" FROM "Host"')).toEqual([{ note: 'migrated' }]);
  expect(filesIn(dataDirectory)).toMatchObject(before);
});

test('a missing password is named as the cause, with its database', async () => {
  const url = new URL((await scratchPostgres('')).url);
  url.password = '';
  for (const args of [['move-to-postgres'], ['backup', '-']]) {
    expect(await command(installed(), url.href, ...args)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/the PostgreSQL database scratch_.*: it asks for a password, and none was given/),
    });
  }
});
