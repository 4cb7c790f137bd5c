// The agent on a host whose disk is full, whose clock is wrong, or which ran a newer release.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { agentHost, eventually } from './support/daemon.ts';
import { AGENT, outputOf, run, runAgent, startServer } from './support/processes.ts';
import { smallDisk } from './support/small-disk.ts';

async function serverWithApi(options = {}) {
  const server = await startServer(options);
  onTestFinished(() => server.stop());
  const headers = { authorization: `Bearer ${await server.createToken('viewer')}` };
  const list = async (path: string) => (await (await fetch(`${server.url}/api/v1/${path}`, { headers })).json()).items;
  const openPaths = async () => (await list('findings?rule=world-writable-file')).map(({ path }) => path);
  return { ...server, list, openPaths };
}

test('on a full disk the agent says so, keeps what it has spooled, and still delivers', async (context) => {
  const disk = smallDisk(context, '1m');
  const dataDir = scratchRoot().path;
  const first = await serverWithApi({ dataDir });
  const root = scratchRoot().directory('/etc').directory('/usr/bin').file('/srv/a', '', { mode: 0o666 });
  const state = ['--state-dir', disk.path];
  const enrol = ['enrol', '--server', first.url, '--token', await first.createToken('enrol'), ...state];
  const report = () => runAgent(['report', '--root', root.path, ...state]);
  const spooled = () => readdirSync(`${disk.path}/spool`);

  // A key that cannot be kept would leave a host behind at each try.
  disk.fill();
  expect((await runAgent(enrol)).stderr).toMatch(/Cannot write .*: no space left on device/);
  expect(await first.list('hosts')).toEqual([]);
  disk.free();
  await outputOf(runAgent(enrol));

  await first.stop();
  await report();
  const before = spooled();
  expect(before).toHaveLength(1);
  disk.fill();
  const lost = await report();
  expect(lost.status).toBe(2);
  expect(lost.stderr).toMatch(/no space left on device\. Nor could the report be delivered at once\. Cannot reach/);
  expect(spooled()).toEqual(before);

  const server = await serverWithApi({ dataDir, port: Number(new URL(first.url).port) });
  root.file('/srv/b', '', { mode: 0o666 });
  const unsaved = await report();
  expect(unsaved.stderr).toMatch(/no space left on device\. The report was delivered without being saved/);
  expect([unsaved.status, spooled(), await server.openPaths()]).toEqual([0, [], ['/srv/a', '/srv/b']]);

  disk.free();
  rmSync(root.at('/srv/a'));
  expect(await report()).toMatchObject({ status: 0, stderr: '' });
  expect(await server.openPaths()).toEqual(['/srv/b']);
  expect((await server.list('scans')).map(({ outcome }) => outcome)).toEqual(['applied', 'applied', 'applied']);
  expect(await server.list('hosts')).toMatchObject([{ conflict: null }]);
});

test('a daemon whose disk fills goes on reporting, and says when it can save again', async (context) => {
  const disk = smallDisk(context, '1m');
  const server = await serverWithApi();
  const host = agentHost();
  disk.mountAt(host.stateDir);
  await host.enrol(server.url, await server.createToken('enrol'));
  const daemon = await host.start();
  await eventually(() => server.list('scans')).toHaveLength(1);
  await eventually(host.spooled).toEqual([]);

  disk.fill();
  await host.ask('POST', '/api/v1/scan');
  await daemon.log.waitFor(/no space left on device\. The report was delivered without being saved/);
  expect(await server.list('scans')).toHaveLength(2);

  disk.free();
  await host.ask('POST', '/api/v1/scan');
  await daemon.log.waitFor(/Reports are saved again/);
  await eventually(() => server.list('scans')).toHaveLength(3);
});

test('with a clock years ahead, then years behind, then right, every report counts, when it arrives', async (context) => {
  needs(context, 'faketime');
  const server = await serverWithApi();
  const { stateDir } = await server.enrol();
  const root = scratchRoot();

  for (const offset of ['+5y', '-8y', '+0']) {
    root.shell('rm -rf srv');
    root.file(`/srv/${offset}`, '', { mode: 0o666 });
    const sentAt = Date.now();
    const report = [process.execPath, AGENT, 'report', '--root', root.path, '--state-dir', stateDir];
    await outputOf(run('faketime', ['-m', '--exclude-monotonic', '-f', offset, ...report]));

    const [scan] = await server.list('scans');
    expect(Math.round((Date.parse(scan.finishedAt) - sentAt) / (365 * 86_400_000)) || 0).toBe(
      Number.parseInt(offset, 10),
    );
    expect(Date.parse(scan.scannedAt)).toBeGreaterThanOrEqual(sentAt);
    expect(Date.parse(scan.scannedAt)).toBeLessThanOrEqual(Date.now());
    expect(await server.openPaths()).toEqual([`/srv/${offset}`]);
    expect(await server.list('hosts')).toMatchObject([{ state: 'non-compliant', conflict: null }]);
  }
});

test('state that a newer release has changed is refused, and left as it is', async () => {
  const identity = JSON.stringify({ format: 2, enrolments: [] });
  const { path } = scratchRoot();
  writeFileSync(`${path}/identity.json`, identity);
  const { status, stderr } = await runAgent(['report', '--root', scratchRoot().path, '--state-dir', path]);
  expect(stderr).toContain(`A newer release of Hierwatch has changed ${path}. Upgrade the agent.`);
  expect([status, readdirSync(path), readFileSync(`${path}/identity.json`, 'utf8')]).toEqual([
    2,
    ['identity.json'],
    identity,
  ]);
});
