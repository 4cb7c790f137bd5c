import { chownSync, copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { restore } from '../apps/server/src/operations/backup/restore.ts';
import { migrationsWith, scratchDatabase } from '../apps/server/src/testing/scratch.ts';
import { enrolFleet } from '../bench/faults/kill-server.ts';
import { FaultServer } from '../bench/faults/server.ts';
import { verifyFleet } from '../bench/faults/verify.ts';
import { backedUpInstallation } from './support/backed-up.ts';
import { MIGRATIONS } from './support/installation.ts';
import { outputOf, run, runAgent, runServerCommand, SERVER, startServer } from './support/processes.ts';
import { smallDisk } from './support/small-disk.ts';
import { changeSqlite, FROM_A_NEWER_RELEASE, filesIn } from './support/sqlite-files.ts';

const { backup, expectTheSame } = backedUpInstallation();
const command = (dataDir: string, ...args: string[]) => runServerCommand([...args, '--data-dir', dataDir]);
const refusal = (cause: RegExp) => ({ status: 1, stderr: expect.stringMatching(cause) });

function installed() {
  const { path } = scratchRoot();
  copyFileSync(backup, `${path}/hierwatch.db`);
  changeSqlite(`${path}/hierwatch.db`, 'PRAGMA journal_mode = WAL');
  return path;
}

test('a backup, restored and then piped into another restore, gives every answer that the original gave', async () => {
  const [first, second] = [`${scratchRoot().path}/new`, scratchRoot().path];
  expect(await outputOf(command(first, 'restore', backup))).toBe(`Restored into ${first}/hierwatch.db.`);
  const pipe = 'set -o pipefail; "$0" "$1" backup - --data-dir "$2" | "$0" "$1" restore - --data-dir "$3"';
  await outputOf(run('bash', ['-c', pipe, process.execPath, SERVER, first, second]));

  expect([readdirSync(first), readdirSync(second)]).toEqual([['hierwatch.db'], ['hierwatch.db']]);
  const modes = [backup, first, `${first}/hierwatch.db`].map((path) => statSync(path).mode & 0o777);
  expect(modes).toEqual([0o600, 0o700, 0o600]);
  await expectTheSame({ dataDirectory: second }, 2);
});

test('a backup made while reports arrive holds each host as it was after one of them', async () => {
  const [dataDir, file] = [scratchRoot().path, `${scratchRoot().path}/backup.db`];
  const server = new FaultServer(dataDir);
  onTestFinished(() => server.kill());
  await server.start();
  const hosts = (await enrolFleet(server, '1')).slice(0, 4);
  const history = new Map();
  async function report(host) {
    host.acknowledge(await (await host.send(true)).json(), 'applied');
    history.set(host.steps.at(-1).reportId, { steps: [...host.steps], findings: host.findings });
  }
  await Promise.all(hosts.map(report));

  let isDone = false;
  const backingUp = outputOf(command(dataDir, 'backup', file)).finally(() => (isDone = true));
  await Promise.all(
    hosts.map(async (host) => {
      while (!isDone) await report(host);
    }),
  );
  await backingUp;
  await report(hosts[0]);
  expect(await command(dataDir, 'restore', file, '--replace')).toMatchObject(refusal(/is in use\. Stop the server/));

  // The kill leaves a log, which must not be applied to the restored file.
  await server.kill();
  const keptAs = /kept as (.*)\.$/.exec(await outputOf(command(dataDir, 'restore', file, '--replace')))[1];
  await server.start();
  const latestOf = async (host) => (await server.get(`hosts/${host.identity.hostId}`)).latestScan.reportId;
  const asBackedUp = await Promise.all(hosts.map(async (host) => ({ ...host, ...history.get(await latestOf(host)) })));
  expect(asBackedUp[0].steps.length).toBeLessThan(hosts[0].steps.length);
  await verifyFleet(server, asBackedUp);

  await server.kill();
  await outputOf(command(dataDir, 'restore', keptAs, '--replace'));
  await server.start();
  await verifyFleet(server, hosts);
});

test('after a restore, a known host is right again at its next scan, and a newer one must enrol again', async () => {
  const [dataDir, file] = [scratchRoot().path, `${scratchRoot().path}/backup.db`];
  const root = scratchRoot().file('/srv/a', '', { mode: 0o666 });
  const before = await startServer({ dataDir });
  const token = await before.createToken('enrol');
  const [known, newer] = [scratchRoot().path, scratchRoot().path];
  const enrol = (state: string) =>
    outputOf(runAgent(['enrol', '--server', before.url, '--token', token, '--state-dir', state, '--force']));
  const report = (state: string) => runAgent(['report', '--root', root.path, '--state-dir', state]);
  await enrol(known);
  await before.command('backup', file);
  await outputOf(report(known));
  await enrol(newer);
  await before.stop();

  await outputOf(command(dataDir, 'restore', file, '--replace'));
  const server = await startServer({ dataDir, port: Number(new URL(before.url).port) });
  onTestFinished(() => server.stop());
  expect(await outputOf(report(known))).toMatch(/Delivered to \S+ [1-9]\d* new, 0 resolved/);
  expect((await report(newer)).stderr).toMatch(/HTTP 401.*Enrol.*\nKept for the next delivery: 1 report/);
  await enrol(newer);
  expect(await outputOf(report(newer))).toContain('after 1 earlier report');
});

test('restore names what is wrong with a file, and changes nothing', async () => {
  const whole = readFileSync(backup);
  const changed = (sql: string) => (file: string) => {
    copyFileSync(backup, file);
    changeSqlite(file, sql);
  };
  const holding = (content) => (file: string) => writeFileSync(file, content);
  const cases = [
    [() => undefined, /no such file or directory/],
    [holding(''), /it is empty/],
    [holding(gzipSync(whole)), /not a Hierwatch backup.*unpack it first/],
    [holding(whole.subarray(0, -1)), new RegExp(`cut short: it has ${whole.length - 1} of ${whole.length} bytes`)],
    [holding(Buffer.from(whole).fill(0xff, 8192, 12_288)), /it is damaged: /],
    [
      changed('PRAGMA foreign_keys = OFF; DELETE FROM "Host"'),
      /it is damaged: a row of \w+ belongs to one that is missing/,
    ],
    [(file: string) => changeSqlite(file, 'CREATE TABLE notes (text)'), /an SQLite file, but not Hierwatch's/],
    [changed(FROM_A_NEWER_RELEASE), /a newer release of Hierwatch has changed it.*Upgrade the server/],
  ];
  const dataDirectory = installed();
  const before = filesIn(dataDirectory);
  for (const [make, cause] of cases) {
    const file = `${scratchRoot().path}/backup.db`;
    make(file);
    const restoring = restore({ dataDirectory, migrationsDirectory: MIGRATIONS }, file, { replace: true });
    await expect(restoring).rejects.toThrow(cause);
  }
  expect(await command(dataDirectory, 'restore', backup)).toMatchObject(refusal(/there is a database at .*--replace/));
  expect(filesIn(dataDirectory)).toEqual(before);
});

test('an earlier release’s backup is migrated, and a migration that fails changes nothing', async () => {
  const dataDirectory = scratchRoot().path;
  await expect(restore({ dataDirectory, migrationsDirectory: migrationsWith('nonsense') }, backup)).rejects.toThrow(
    /syntax/,
  );
  expect(readdirSync(dataDirectory)).toEqual([]);

  const migrationsDirectory = migrationsWith('CREATE TABLE "Later" AS SELECT "name" FROM "Host"');
  expect(await restore({ dataDirectory, migrationsDirectory }, backup)).toMatchObject({ wasUpgraded: true });
  expect(await command(dataDirectory, 'host', 'list')).toMatchObject(refusal(/newer release.*9999_later/));
  const { read } = await scratchDatabase(dataDirectory, migrationsDirectory);
  expect(await read.$queryRaw`SELECT * FROM "Later"`).toHaveLength(4);
});

test('a crashed server’s file is restored with its log, over a ruined one, for the user who owned that', async (context) => {
  needs(context, 'root');
  const crashed = `${installed()}/hierwatch.db`;
  changeSqlite(crashed, `UPDATE "Host" SET "name" = 'from-the-log'`, { crash: true });
  const dataDir = scratchRoot().file('/hierwatch.db', 'ruined '.repeat(1000), { uid: 1234, gid: 2345 }).path;
  chownSync(dataDir, 1234, 2345);

  const keptAs = /kept as (.*)\.$/.exec(await outputOf(command(dataDir, 'restore', crashed, '--replace')))[1];
  expect(readFileSync(keptAs, 'utf8')).toBe('ruined '.repeat(1000));
  expect(statSync(`${dataDir}/hierwatch.db`)).toMatchObject({ uid: 1234, gid: 2345 });
  expect(await outputOf(command(dataDir, 'host', 'list'))).toContain('from-the-log');
});

test('backup overwrites only when told to, never the database, and makes none where there is none', async () => {
  const dataDir = installed();
  const { path } = scratchRoot().file('/backup.db', 'last week');
  const file = `${path}/backup.db`;
  expect(await command(dataDir, 'backup', file)).toMatchObject(refusal(/exists\. Choose another name/));
  expect(await command(dataDir, 'backup', `${dataDir}/hierwatch.db`, '--replace')).toMatchObject(refusal(/own file/));
  expect(await command(path, 'backup', file, '--replace')).toMatchObject(refusal(/hierwatch\.db: no such file/));
  expect([readdirSync(path), readFileSync(file, 'utf8')]).toEqual([['backup.db'], 'last week']);

  await outputOf(command(dataDir, 'backup', file, '--replace'));
  expect(statSync(file)).toMatchObject({ size: statSync(backup).size, mode: 0o100600 });
});

test('on a full disk, backup and restore leave nothing behind and keep what was there', async (context) => {
  const { path } = smallDisk(context, '128k');
  for (const name of ['backup.db', 'hierwatch.db']) writeFileSync(`${path}/${name}`, 'earlier');
  const before = filesIn(path);
  expect(await command(installed(), 'backup', `${path}/backup.db`, '--replace')).toMatchObject(
    refusal(/the disk is full/),
  );
  expect(await command(path, 'restore', backup, '--replace')).toMatchObject(refusal(/the disk is full/));
  expect(filesIn(path)).toEqual(before);
});

test('the server refuses a database from a newer release, and leaves the file as it is', async () => {
  const dataDir = installed();
  changeSqlite(`${dataDir}/hierwatch.db`, FROM_A_NEWER_RELEASE);
  const before = filesIn(dataDir);
  expect(await command(dataDir, 'start', '--port', '0')).toMatchObject({
    status: 1,
    stderr: `hierwatch-server: cannot open the database ${dataDir}/hierwatch.db: a newer release of Hierwatch has changed it (migration 9999_later). Upgrade the server.\n`,
  });
  expect(filesIn(dataDir)).toMatchObject(before);
});
