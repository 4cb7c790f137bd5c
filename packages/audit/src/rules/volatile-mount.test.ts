import { privateMounts } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { asLive, layout } from '../../testing/layouts.ts';
import { volatileMount as rule } from './volatile-mount.ts';

test('passes with /run and /dev/shm in memory', async (context) => {
  const mount = privateMounts(context);
  const root = layout('run dev/shm->../run');
  mount(root, '/run', '-t', 'tmpfs', 'none');
  expect((await scanRoot(root, { rules: [asLive(rule)] })).rules).toMatchObject([{ status: 'pass' }]);
});

test('reports /run on a disk, and a /var/tmp that leads into memory', async (context) => {
  const mount = privateMounts(context);
  const root = layout('run tmp var/tmp->../tmp');
  // The scratch folder may itself be in memory, but /usr is not.
  mount(root, '/run', '--bind', '-o', 'ro', '/usr/share/misc');
  mount(root, '/tmp', '-t', 'tmpfs', 'none');
  expect(await findingsOf(asLive(rule), root)).toMatchObject([
    { path: '/run', expected: 'on a tmpfs' },
    { path: '/var/tmp', observed: 'on the tmpfs filesystem mounted at /tmp' },
  ]);
  expect(await pathsFoundBy(asLive(rule), root, { profile: 'fhs' })).toEqual(['/var/tmp']);
});

test('does not apply to an image', async () => {
  expect((await scanRoot(layout('run'), { rules: [rule] })).rules).toMatchObject([{ status: 'not-applicable' }]);
});
