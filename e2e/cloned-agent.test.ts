import { cpSync } from 'node:fs';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, onTestFinished, test } from 'vitest';
import { AGENT, run, startServer } from './support/processes.ts';

test('a clone with a copied key is noticed and refused, and its findings do not stay with the original', async (context) => {
  needs(context, 'root', 'mounts');
  const server = await startServer();
  onTestFinished(() => server.stop());
  const headers = { authorization: `Bearer ${await server.createToken('viewer')}` };
  const get = async (route: string) => (await fetch(`${server.url}/api/v1/${route}`, { headers })).json();

  const original = await server.enrol();
  const originalRoot = scratchRoot().file('/srv/original', '', { mode: 0o666 });
  await original.report(originalRoot);

  // The clone is the same state on another running kernel.
  const clone = scratchRoot()
    .file('/boot_id', '11111111-2222-4333-8444-555555555555\n')
    .file('/root/srv/clone', '', { mode: 0o666 });
  cpSync(original.stateDir, `${clone.path}/state`, { recursive: true });
  const script =
    'mount --bind boot_id /proc/sys/kernel/random/boot_id && exec "$@" report --root root --state-dir state';
  const reportAsClone = () =>
    run('unshare', ['--mount', 'sh', '-c', script, 'sh', process.execPath, AGENT], { cwd: clone.path });

  await reportAsClone();
  await original.report(originalRoot);
  expect(await reportAsClone()).toMatchObject({ status: 2, stderr: expect.stringMatching(/HTTP 409.*enrol --force/) });

  const { items } = await get('findings?rule=world-writable-file');
  expect(items).toMatchObject([{ path: '/srv/original' }]);
  expect((await get(`hosts/${items[0].host.id}`)).conflict).toBeTruthy();
});
