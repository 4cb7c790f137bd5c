import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { mountFuse, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { AGENT, cleanEnvironment } from './support/processes.ts';

function startScan(root, config: string) {
  const file = `${scratchRoot().file('/agent.toml', config).path}/agent.toml`;
  const args = [AGENT, 'scan', '--root', root.path, '--format', 'json', '--config', file];
  return spawn(process.execPath, args, { env: cleanEnvironment() });
}

/** Returns once the agent has ended and nothing holds its pipes. */
async function scan(root, config = '') {
  const agent = startScan(root, config);
  const [stdout, stderr, [status]] = await Promise.all([
    agent.stdout.toArray(),
    agent.stderr.toArray(),
    once(agent, 'close'),
  ]);
  expect(stderr.join('')).toBe('');
  const report = JSON.parse(Buffer.concat(stdout).toString());
  const open = report.findings.filter(({ rule }) => rule === 'world-writable-file');
  return { pid: agent.pid, status, report, open };
}

function isRunning(pid: number) {
  try {
    return !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
}

const placesOf = (places) => places.map(({ path, reason }) => `${path} ${reason}`);

test('no call is made on a FUSE mount that was not asked for, even where rules point at it', async (context) => {
  const root = scratchRoot()
    .directory('/etc')
    .directory('/usr/bin')
    .directory('/mnt/dead')
    .file('/etc/passwd', 'bob:x:1000:1000::/mnt/dead/bob:/bin/sh\n')
    .file('/etc/docker/daemon.json', '{"data-root": "/mnt/dead/docker"}')
    .file('/etc/tmpfiles.d/a.conf', 'd /mnt/dead/cache - - - 1d\nZ /mnt 0755\n')
    .symlink('/var/tmp', '/mnt/dead/tmp');
  const dead = mountFuse(context, root, '/mnt/dead', 'hang');
  const { report } = await scan(root);
  expect(placesOf(report.skipped)).toEqual(['/mnt/dead fuse-mount']);
  expect(report.gaps).toEqual([]);
  expect(dead.callers()).toEqual([]);
});

test('a child scans each mount that was asked for, with the scan’s settings and what lies above it', async (context) => {
  const root = scratchRoot()
    .directory('/etc')
    .directory('/usr/bin')
    .file('/local', '', { mode: 0o666 })
    .directory('/mnt', { mode: 0o700 });
  const [asked, , excluded, other] = ['/mnt/my share', '/mnt/partly', '/mnt/excluded', '/other'].map((path) =>
    mountFuse(context, root.directory(path), path, 'serve'),
  );
  const { pid, report, open } = await scan(
    root,
    `exclude = ["/mnt/excluded", "/mnt/partly/open"]
     [rules.world-writable-file]
     severity = "low"
     [remote-mounts]
     scan = ["/mnt/*"]`,
  );
  expect(report.gaps).toEqual([]);
  expect(open).toMatchObject([
    { path: '/local' },
    { path: '/mnt/my share/open', severity: 'low', message: expect.stringContaining('/mnt is closed') },
  ]);
  expect(placesOf(report.skipped)).toEqual([
    '/mnt/excluded excluded',
    '/mnt/partly/open excluded',
    '/other fuse-mount',
  ]);
  expect(report.entriesScanned).toBe(9);
  expect(asked.callers()).toHaveLength(1);
  expect(asked.callers()).not.toContain(pid);
  expect([excluded.callers(), other.callers()]).toEqual([[], []]);
});

test('a mount that hangs is a gap at the deadline, and the agent ends without its child', async (context) => {
  const root = scratchRoot().directory('/etc').directory('/usr/bin').directory('/dead');
  const dead = mountFuse(context, root, '/dead', 'hang');
  const { report } = await scan(root, '[remote-mounts]\nscan = ["/dead"]\ntimeout = "8s"\n');
  expect(placesOf(report.gaps)).toEqual(['/dead timeout']);
  expect(report.rules.find(({ id }) => id === 'world-writable-file').status).toBe('incomplete');
  expect(dead.callers().map(isRunning)).toEqual([true]);
  await dead.stop();
  await expect.poll(() => dead.callers().some(isRunning), { timeout: 20_000 }).toBe(false);
});

test('the child is killed with the agent', async (context) => {
  const root = scratchRoot().directory('/etc').directory('/usr/bin').directory('/dead');
  const dead = mountFuse(context, root, '/dead', 'hang');
  const agent = startScan(root, '[remote-mounts]\nscan = ["/dead"]\n');
  await expect.poll(dead.callers, { timeout: 50_000 }).toHaveLength(1);
  agent.kill('SIGKILL');
  await once(agent, 'close');
  // It cannot die while the server holds its request, but SIGKILL, bit 8, is waiting for it.
  const status = () => readFileSync(`/proc/${dead.callers()[0]}/status`, 'utf8');
  await expect.poll(status).toMatch(/^(Sig|Shd)Pnd:\s+0+100$/m);
});
