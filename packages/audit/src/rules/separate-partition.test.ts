import { privateMounts } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, pathsFoundBy } from '../../testing/index.ts';
import { asLive, layout } from '../../testing/layouts.ts';
import { separatePartition as rule } from './separate-partition.ts';

test('a mount above a directory, or a bind onto itself, is not its own', async (context) => {
  const mount = privateMounts(context);
  const root = layout('tmp var home');
  mount(root, '/tmp', '-t', 'tmpfs', 'none');
  mount(root, '/var', '-t', 'tmpfs', 'none');
  mount(root, '/home', '--bind', `${root.path}/home`);
  root.directory('/var/log').directory('/var/tmp');
  mount(root, '/var/tmp', '-t', 'tmpfs', 'none');
  expect(await findingsOf(asLive(rule), root, { profile: 'hardened' })).toMatchObject([
    { path: '/home' },
    { path: '/var/log', observed: 'on the tmpfs filesystem mounted at /var' },
  ]);
});

test('applies only to a running system in the hardened profile', async () => {
  const root = layout('tmp');
  expect(await pathsFoundBy(asLive(rule), root, { profile: 'hardened' })).toEqual(['/tmp']);
  expect(await pathsFoundBy(asLive(rule), root)).toEqual([]);
  expect(await pathsFoundBy(rule, root, { profile: 'hardened' })).toEqual([]);
});
