// What earlier releases left on disk must open in this one. fixtures/make.ts records a release.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { scratchRoot } from '@hierwatch/linux/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readMigrations } from '../apps/server/src/platform/database/migrations.ts';
import { scratchPostgres } from '../apps/server/src/testing/scratch.ts';
import manifest from '../package.json' with { type: 'json' };
import { answerTo, checkStillWorks } from './support/answers.ts';
import { bearer, MIGRATIONS, openInstallation } from './support/installation.ts';
import { outputOf, runAgent, runServerCommand } from './support/processes.ts';

const FIXTURES = join(import.meta.dirname, 'fixtures');
const RELEASES = readdirSync(FIXTURES).filter((name) => /^\d/.test(name));

test('this release has its fixtures', () => {
  expect(RELEASES).toContain(manifest.version);
});

describe.each(RELEASES)('release %s', (version) => {
  const fixture = (name: string) => join(FIXTURES, version, name);
  const unpacked = (name: string) => gunzipSync(readFileSync(fixture(name)));
  const { at, credentials, migrations } = JSON.parse(readFileSync(fixture('release.json'), 'utf8'));

  function dataDirectory() {
    const { path } = scratchRoot();
    writeFileSync(join(path, 'hierwatch.db'), unpacked('hierwatch.db.gz'));
    return path;
  }

  async function open(place) {
    const installation = await openInstallation(place, at);
    onTestFinished(() => installation.close());
    return installation;
  }

  async function expectRecordedAnswers(place) {
    const installation = await open(place);
    for (const [url, answer] of Object.entries(JSON.parse(String(unpacked('answers.json.gz'))))) {
      // A later release may add fields.
      expect({ [url]: await answerTo(installation, credentials, url) }).toMatchObject({ [url]: answer });
    }
    await checkStillWorks(installation, credentials);
  }

  test.each(['sqlite', 'postgresql'])('its migrations for %s are unchanged: add a new one instead', (dialect) => {
    const released = migrations[dialect];
    const current = readMigrations(MIGRATIONS, dialect).map(({ name, checksum }) => ({ name, checksum }));
    expect(current.slice(0, released.length)).toEqual(released);
  });

  test('its database gives the same answers', () => expectRecordedAnswers({ dataDirectory: dataDirectory() }));

  test('its database gives the same answers once moved to PostgreSQL', async () => {
    const place = { dataDirectory: dataDirectory(), databaseUrl: (await scratchPostgres()).url };
    await outputOf(
      runServerCommand(['move-to-postgres', '--data-dir', place.dataDirectory, '--database-url', place.databaseUrl]),
    );
    await expectRecordedAnswers(place);
  });

  test('an agent with its state is still enrolled, delivers what was spooled, and numbers on', async () => {
    const { app, call } = await open({ dataDirectory: dataDirectory() });
    const server = await app.listen({ host: '127.0.0.1', port: 0 });
    const stateDir = scratchRoot().path;
    cpSync(fixture('agent-state'), stateDir, { recursive: true });
    const report = ['report', '--root', scratchRoot().path, '--state-dir', stateDir, '--server', server];
    expect(await outputOf(runAgent(report))).toContain('after 1 earlier report');

    const get = (path: string) => call('GET', path, bearer(credentials.viewerToken));
    const host = credentials.shop.hostId;
    expect((await get(`scans?host=${host}`)).items.map(({ outcome }) => outcome)).toEqual(Array(3).fill('applied'));
    expect((await get('findings?status=resolved&path=/srv/shop/spooled')).items).not.toEqual([]);
    expect(await get(`hosts/${host}`)).toMatchObject({ conflict: null });
  });

  test('its scan report still makes a fix script', async () => {
    expect(await outputOf(runAgent(['fix-script', '--from', fixture('scan-report.json')]))).toMatch(
      /\/srv\/shop\/caf\\xe9.*0666.*0664/,
    );
  });
});
