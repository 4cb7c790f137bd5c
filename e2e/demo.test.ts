import { spawn } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { cleanEnvironment, outputOf, REPOSITORY, run, runServerCommand, watchOutput } from './support/processes.ts';

const DEMO = ['--import', 'tsx', 'scripts/demo.ts', '--port', '0'];

test('the demo is a marked fleet with history, kept apart from real data', { timeout: 600_000 }, async () => {
  const [cache, real] = [scratchRoot().path, scratchRoot().path];
  const env = cleanEnvironment({ XDG_CACHE_HOME: cache, HIERWATCH_DATA_DIR: real });
  const child = spawn(process.execPath, DEMO, { cwd: REPOSITORY, env });
  onTestFinished(() => void child.kill());
  const [, url] = await watchOutput(child).waitFor(/ {2}(http:\S+)\/sign-in/);
  const token = await outputOf(
    runServerCommand(['token', 'create', '--role', 'viewer', '--data-dir', `${cache}/hierwatch-demo`]),
  );
  const get = async (route: string) =>
    (await fetch(`${url}/api/v1/${route}`, { headers: { authorization: `Bearer ${token}` } })).json();

  expect(await get('instance')).toMatchObject({ demo: true });
  const { hosts, hostsByState } = await get('fleet');
  expect([hosts, hostsByState.silent]).toEqual([40, 2]);
  expect(Math.min(...Object.values<number>(hostsByState))).toBeGreaterThan(0);
  expect((await get('scans?host=web-01&limit=100')).items).toHaveLength(57);
  for (const status of ['open', 'resolved', 'waived'])
    expect((await get(`findings?status=${status}`)).items).not.toEqual([]);
  expect((await get('audit-reports')).items).toHaveLength(8);
  expect(readdirSync(real)).toEqual([]);
});

test('it refuses a directory that holds anything else', async () => {
  const { path } = scratchRoot().file('/hierwatch.db', 'real');
  const result = await run(process.execPath, [...DEMO, '--data-dir', path], { cwd: REPOSITORY });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('not demo data') });
  expect(readdirSync(path)).toEqual(['hierwatch.db']);
});
