import { expect, onTestFinished, test } from 'vitest';
import { runSql, socketUrl } from '../../testing/postgres-cluster.ts';
import { MIGRATIONS, migrationsWith, needPostgres, scratchDirectory, scratchPostgres } from '../../testing/scratch.ts';
import { openPostgres } from './postgres.ts';
import { TIMEOUTS } from './postgres-pool.ts';
import { openSqlite } from './sqlite.ts';
import { isUnavailable } from './unavailable.ts';

async function open(databaseUrl: string, options = {}) {
  const database = await openPostgres({ databaseUrl, migrationsDirectory: MIGRATIONS, ...options });
  onTestFinished(() => database.close());
  return database;
}

const mark = (name: string) => (queries) => queries.marker.create({ data: { name } });
const marks = async ({ read }) => (await read.marker.findMany({ orderBy: { name: 'asc' } })).map(({ name }) => name);
const failureOf = (running: Promise<unknown>) =>
  running.then(
    () => expect.unreachable(),
    (error) => error,
  );

test('the migrations make the same columns, indexes and foreign keys as those for SQLite', async () => {
  const postgres = await open((await scratchPostgres()).url);
  const sqlite = await openSqlite({ dataDirectory: scratchDirectory(), migrationsDirectory: MIGRATIONS });
  onTestFinished(() => sqlite.close());
  const tables = `(SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB '[A-Z]*') AS t`;
  const expected = await sqlite.read.$queryRawUnsafe(`
    SELECT concat_ws(' ', t.name, c.name, CASE c.type WHEN 'TEXT' THEN 'text C' WHEN 'DATETIME' THEN 'timestamp'
      WHEN 'BLOB' THEN 'bytea' WHEN 'BOOLEAN' THEN 'bool' WHEN 'REAL' THEN 'float8' ELSE 'int8' END,
      iif(c."notnull", 'NO', 'YES')) AS line
    FROM ${tables}, pragma_table_info(t.name) AS c
    UNION ALL SELECT substr(i.name, 1, 50) FROM ${tables}, pragma_index_list(t.name) AS i WHERE origin = 'c'
    UNION ALL SELECT t.name || '_' || k."from" || '_fkey' FROM ${tables}, pragma_foreign_key_list(t.name) AS k`);
  // PostgreSQL's names are cut short.
  const found = await postgres.read.$queryRaw`
    SELECT concat_ws(' ', table_name, column_name, udt_name, collation_name, is_nullable) AS line
    FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> '_prisma_migrations'
    UNION ALL SELECT left(indexname, 50) FROM pg_indexes WHERE schemaname = 'public' AND indexname !~ '_pkey$|^path_trigrams$'
    UNION ALL SELECT conname FROM pg_constraint WHERE contype = 'f'`;
  const lines = (rows) => rows.map(({ line }) => line).sort();
  expect(lines(found)).toEqual(lines(expected));
  expect(await postgres.read.$queryRaw`SELECT 1 FROM pg_indexes WHERE indexname = 'path_trigrams'`).toHaveLength(1);
  expect(lines(found)).toContain('Finding path text C NO');
});

test('servers that start together migrate once, and then write one at a time', async () => {
  const { url } = await scratchPostgres('');
  const servers = await Promise.all([open(url), open(url), open(url)]);
  const countOn = (server) => server.write(async (queries) => mark(`${await queries.marker.count()}`)(queries));
  await Promise.all([1, 2, 3].flatMap(() => servers.map(countOn)));
  expect((await marks(servers[0])).join('')).toBe('012345678');
});

test('a server stops writing once a newer one has migrated', async () => {
  const { url } = await scratchPostgres();
  const older = await open(url);
  await older.write(mark('before'));
  await open(url, { migrationsDirectory: migrationsWith('CREATE TABLE "Later" ("id" TEXT);') });
  const error = await failureOf(older.write(mark('after')));
  expect([error.message, isUnavailable(error)]).toEqual([expect.stringContaining('Upgrade this server'), true]);
});

test('commits wait for the disk whatever the default, and for a standby if that is asked', async () => {
  const { url, name } = await scratchPostgres();
  const setting = async () => (await open(url)).write((queries) => queries.$queryRaw`SHOW synchronous_commit`);
  expect(await runSql(url, 'SHOW synchronous_commit')).toEqual([{ synchronous_commit: 'off' }]);
  expect(await setting()).toEqual([{ synchronous_commit: 'on' }]);
  await runSql(url, `ALTER DATABASE ${name} SET synchronous_commit = remote_apply`);
  expect(await setting()).toEqual([{ synchronous_commit: 'remote_apply' }]);
});

test('a write that went on past a failed statement is not acknowledged', async () => {
  const database = await open((await scratchPostgres()).url);
  const twice = database.write(async (queries) => {
    await mark('a')(queries);
    await mark('a')(queries).catch(() => undefined);
  });
  const error = await failureOf(twice);
  expect([error.message, isUnavailable(error)]).toEqual([expect.stringContaining('transaction is aborted'), false]);
  await database.write(mark('b'));
  expect(await marks(database)).toEqual(['b']);
});

test('a server that is stuck in a write loses the lock and the write, and then recovers', async () => {
  const { url } = await scratchPostgres();
  const [stuck, other] = [await open(url, { timeouts: { ...TIMEOUTS, stuck: 3000 } }), await open(url)];
  const writing = stuck.write(async (queries) => {
    await mark('lost')(queries);
    await other.write(mark('other'));
  });
  expect(isUnavailable(await failureOf(writing))).toBe(true);
  await stuck.write(mark('recovered'));
  expect(await marks(other)).toEqual(['other', 'recovered']);
});

test('a write waits only so long for the lock', async () => {
  const { url } = await scratchPostgres();
  const [holder, waiter] = [await open(url), await open(url, { timeouts: { ...TIMEOUTS, lock: 50 } })];
  expect(isUnavailable(await holder.write(() => failureOf(waiter.write(mark('refused')))))).toBe(true);
  await waiter.write(mark('later'));
  expect(await marks(holder)).toEqual(['later']);
});

test('the tables go in the first schema of the search path', async () => {
  const { url } = await scratchPostgres('');
  await runSql(url, 'CREATE TABLE other (); CREATE SCHEMA audit');
  const database = await open(`${url}?options=-c%20search_path%3Daudit`);
  await database.write(mark('a'));
  expect(await database.read.$queryRaw`SELECT "name" FROM "Marker"`).toEqual([{ name: 'a' }]);
  expect(await runSql(url, 'SELECT name FROM audit."Marker"')).toEqual([{ name: 'a' }]);
});

test('a database that cannot be used is named, with the cause and without the password', async () => {
  const { address } = needPostgres();
  const password = encodeURIComponent(address.password);
  const latin = await scratchPostgres("TEMPLATE template0 ENCODING 'LATIN1' LOCALE_PROVIDER libc LOCALE 'C'");
  const { url, name } = await scratchPostgres('');
  await runSql(url, 'CREATE TABLE invoices ()');
  const cases = [
    [url, `database ${name} at 127.0.0.1, port ${address.port}, as hierwatch: it holds another application's tables`],
    [latin.url, 'its encoding is LATIN1'],
    [url.replace(password, `${password}x`), 'password authentication failed for user "hierwatch"'],
    [url.replace(`:${password}`, ''), 'it asks for a password, and none was given'],
    [url.replace(name, 'absent'), 'database "absent" does not exist'],
    [url.replace(name, 'postgres'), 'permission denied for schema public'],
    [`${url}?sslmode=require`, 'does not support SSL'],
    [`${url}?sslmode=requier`, 'sslmode must be one of'],
    [`${url}?sslrootcert=${address.directory}/absent.pem`, 'absent.pem'],
    [socketUrl({ ...address, directory: scratchDirectory() }), 'connect ENOENT'],
  ];
  for (const [each, cause] of cases) {
    const { message } = await failureOf(open(each));
    expect(message).toMatch(/^cannot open the PostgreSQL database/);
    expect(message).toContain(cause);
    expect(message).not.toContain(password.slice(-12));
  }
  expect(await runSql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).toHaveLength(1);
});
