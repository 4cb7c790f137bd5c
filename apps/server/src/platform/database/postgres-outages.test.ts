// These stop PostgreSQL or change its settings, so each has a cluster of its own.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, statSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { needs } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { createDatabase, runSql, startCluster } from '../../testing/postgres-cluster.ts';
import { MIGRATIONS, needPostgres, scratchPostgres } from '../../testing/scratch.ts';
import { openPostgres } from './postgres.ts';
import { TIMEOUTS } from './postgres-pool.ts';
import { isUnavailable } from './unavailable.ts';

async function ownCluster(settings = {}) {
  needPostgres();
  const cluster = await startCluster({ settings });
  onTestFinished(() => cluster.stop());
  return { cluster, ...(await createDatabase(cluster)) };
}

async function open(databaseUrl: string, timeouts = TIMEOUTS) {
  const database = await openPostgres({ databaseUrl, migrationsDirectory: MIGRATIONS, timeouts });
  onTestFinished(() => database.close());
  return database;
}

const mark = (name: string) => (queries) => queries.marker.create({ data: { name } });
const marks = async ({ read }) => (await read.marker.findMany({ orderBy: { name: 'asc' } })).map(({ name }) => name);
const expectUnavailable = (running: PromiseLike<unknown>) => expect(running).rejects.toSatisfy(isUnavailable);

test('through a stop and a crash, nothing acknowledged is lost and the same server goes on', async () => {
  // With these, a commit that did not wait would still be in memory at the crash.
  const { cluster, url } = await ownCluster({ synchronous_commit: 'off', wal_writer_delay: '10s' });
  const database = await open(url);
  const kept = [];
  for (const signal of ['SIGINT', 'SIGQUIT'] as const) {
    await database.write(mark(signal));
    kept.push(signal);
    expect(await marks(database)).toEqual(kept);
    await expectUnavailable(
      database.write(async (queries) => {
        await mark('cut off')(queries);
        await cluster.halt(signal);
      }),
    );
    await expectUnavailable(database.write(mark('while down')));
    await expectUnavailable(database.read.marker.count());
    await expectUnavailable(database.read.$queryRaw`SELECT 1`);
    await expect(open(url)).rejects.toThrow(/cannot open .*ECONNREFUSED/);
    await cluster.resume();
    expect(await marks(database)).toEqual(kept);
  }
  await database.write(mark('afterwards'));
});

test('a connection that goes silent is given up and replaced', async () => {
  const { url } = await scratchPostgres();
  const { port } = needPostgres().address;
  const sockets = [];
  const relay = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    sockets.push(...[near, far].map((socket) => socket.on('error', () => undefined)));
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    relay.close();
  });
  await once(relay, 'listening');
  const timeouts = { ...TIMEOUTS, connect: 3000, statement: 2000 };
  const database = await open(url.replace(`:${port}/`, `:${relay.address().port}/`), timeouts);
  await database.write(mark('a'));
  await marks(database);

  for (const socket of sockets) socket.unpipe();
  await Promise.all([expectUnavailable(database.write(mark('lost'))), expectUnavailable(marks(database))]);
  await database.write(mark('b'));
  expect(await marks(database)).toEqual(['a', 'b']);
});

test('a database that takes no writes or has no room is unavailable, and a refused row is not', async () => {
  const { url } = await scratchPostgres();
  const database = await open(url);
  await database.write(mark('a'));
  await expect(database.write(mark('a'))).rejects.not.toSatisfy(isUnavailable);
  for (const condition of ['disk_full', 'read_only_sql_transaction']) {
    await runSql(
      url,
      `CREATE OR REPLACE FUNCTION refuse() RETURNS trigger AS 'BEGIN RAISE ${condition}; END' LANGUAGE plpgsql;
      CREATE OR REPLACE TRIGGER refuse BEFORE INSERT ON "Marker" EXECUTE FUNCTION refuse()`,
    );
    await expectUnavailable(database.write(mark('b')));
    await expectUnavailable(database.write((queries) => queries.$executeRaw`INSERT INTO "Marker" VALUES ('b')`));
  }
});

test('sslmode and sslrootcert mean what they do to psql', async (context) => {
  needs(context, 'openssl');
  const { cluster, url } = await ownCluster();
  function certificate(name: string) {
    const [key, cert] = ['key', 'crt'].map((ending) => join(cluster.directory, `${name}.${ending}`));
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -addext subjectAltName=DNS:localhost';
    execFileSync('openssl', [...request.split(' '), '-subj', `/CN=${name}`, '-keyout', key, '-out', cert], {
      stdio: 'pipe',
    });
    const { uid, gid } = statSync(cluster.directory);
    for (const file of [key, cert]) chownSync(file, uid, gid);
    return { key, cert };
  }
  const [own, other] = [certificate('own'), certificate('other')];
  await cluster.halt();
  await cluster.resume({ ssl: 'on', ssl_cert_file: own.cert, ssl_key_file: own.key });

  async function encrypted(query: string, host = 'localhost') {
    const { read } = await open(`${url.replace('127.0.0.1', host)}?${query}`);
    return (await read.$queryRaw`SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()`)[0].ssl;
  }
  expect(await encrypted('')).toBe(false);
  expect(await encrypted('sslmode=require')).toBe(true);
  expect(await encrypted(`sslmode=verify-full&sslrootcert=${own.cert}`)).toBe(true);
  expect(await encrypted(`sslmode=verify-ca&sslrootcert=${own.cert}`, '127.0.0.1')).toBe(true);
  await expect(encrypted(`sslmode=verify-full&sslrootcert=${own.cert}`, '127.0.0.1')).rejects.toThrow(/does not match/);
  for (const query of [`sslmode=verify-full&sslrootcert=${other.cert}`, 'sslmode=verify-full', 'sslrootcert=system']) {
    await expect(encrypted(query)).rejects.toThrow(/self.signed certificate/);
  }
});
