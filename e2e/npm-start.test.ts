import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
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
  return { list, pressCtrlC };
}

test('the link signs in and shows the findings; Ctrl-C stops it; a second start keeps the data', async () => {
  const dataDir = `${scratchRoot().path}/data`;
  const root = scratchRoot().directory('/srv/open', { mode: 0o777 });

  const first = await start(dataDir, root.path);
  const findings = await first.list('findings?rule=world-writable-dir');
  expect(findings).toMatchObject([{ path: '/srv/open' }]);
  expect(await first.pressCtrlC()).toBe(0);

  const second = await start(dataDir, root.path);
  expect(await second.list('hosts')).toHaveLength(1);
  expect(await second.list('scans')).toHaveLength(2);
  expect(await second.list('findings?rule=world-writable-dir')).toMatchObject([
    { firstSeenAt: findings[0].firstSeenAt },
  ]);
  expect(await second.pressCtrlC()).toBe(0);
});
