import { privateMounts } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { layout } from '../../testing/layouts.ts';
import { unknownDirectory as rule } from './unknown-directory.ts';

test('reports entries of any type, directly in the four directories only', async () => {
  const root = layout('data/deep dump.sql= usr/app usr/local/go var/link->lib var/lib/any opt/any');
  expect(await pathsFoundBy(rule, root)).toEqual(['/data', '/dump.sql', '/usr/app', '/usr/local/go', '/var/link']);
});

test.each([
  ['default', []],
  ['hardened', []],
  ['fhs', ['/efi', '/var/www']],
  ['systemd', ['/opt', '/usr/libexec', '/usr/local', '/var/www']],
] as const)('the %s profile', async (profile, paths) => {
  expect(await pathsFoundBy(rule, layout('efi opt usr/libexec usr/local/bin var/www'), { profile })).toEqual(paths);
});

test('an exemption is visible, and holds for its name and type only', async () => {
  const report = await scanRoot(layout('snap snap2 swapfile var/www='), { rules: [rule] });
  expect(report.exempted).toMatchObject([{ path: '/snap', reason: expect.stringContaining('snapd') }]);
  expect(report.findings.map(({ path }) => path)).toEqual(['/snap2', '/swapfile', '/var/www']);
});

test('a mount that is left alone is judged by its name', async (context) => {
  const mount = privateMounts(context);
  const root = layout('queues');
  mount(root, '/queues', '-t', 'mqueue', 'none');
  expect(await findingsOf(rule, root)).toMatchObject([{ path: '/queues', observed: 'a mount point (mqueue)' }]);
});
