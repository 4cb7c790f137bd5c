import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { cleanEnvironment, REPOSITORY, watchOutput } from './support/processes.ts';

/** What `npm start` runs once the build is done, in a process group of its own, as in a terminal. */
async function start(dataDir: string, root: string) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'scripts/start.ts', '--data-dir', dataDir, '--port', '0'], {
    cwd: REPOSITORY,
    env: cleanEnvironment({ HIERWATCH_ROOT: root }),
    detached: true,
  });
  onTestFinished(() => void child.kill());
  const output = watchOutput(child);
  const [, url, token] = await output.waitFor(/ {2}(http:\S+)\/sign-in\/link#(\S+)\n/);
  const signedIn = await fetch(`${url}/api/v1/session/link`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', origin: url },
    body: JSON.stringify({ token }),
  });
  const cookie = signedIn.headers.getSetCookie()[0].split(';')[0];
  const list = async (route: string) =>
    (await (await fetch(`${url}/api/v1/${route}`, { headers: { cookie } })).json()).items;
  const pressCtrlC = async () => {
    process.kill(-child.pid, 'SIGINT');
    const [status] = await once(child, 'close');
    await expect(fetch(`${url}/healthz`)).rejects.toThrow();
    return status;
  };
  const scanNow = async () => {
    const [{ id }] = await list('hosts');
    return fetch(`${url}/api/v1/hosts/${id}/scan-request`, { method: 'POST', headers: { cookie, origin: url } });
  };
  return { list, scanNow, pressCtrlC };
}

test('the link signs in and shows the findings; Ctrl-C stops it; a second start keeps the data, and can scan again', {
  timeout: 300_000,
}, async () => {
  const dataDir = `${scratchRoot().path}/data`;
  const root = scratchRoot().directory('/srv/open', { mode: 0o777 });

  const first = await start(dataDir, root.path);
  const findings = await first.list('findings?rule=world-writable-dir');
  expect(findings).toMatchObject([{ path: '/srv/open' }]);
  // The daemon scans once when it first meets an enrolment.
  await vi.waitFor(async () => expect(await first.list('scans')).toHaveLength(2), { timeout: 60_000, interval: 500 });
  expect(await first.pressCtrlC()).toBe(0);

  const second = await start(dataDir, root.path);
  expect(await second.list('hosts')).toHaveLength(1);
  expect(await second.list('scans')).toHaveLength(3);
  expect(await second.list('findings?rule=world-writable-dir')).toMatchObject([
    { firstSeenAt: findings[0].firstSeenAt },
  ]);

  root.set('/srv/open', { mode: 0o755 });
  expect((await second.scanNow()).ok).toBe(true);
  await vi.waitFor(async () => expect(await second.list('findings?rule=world-writable-dir')).toEqual([]), {
    timeout: 90_000,
    interval: 500,
  });
  expect(await second.pressCtrlC()).toBe(0);
});
