import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, pathsFoundBy } from '../../testing/index.ts';
import { worldWritableDir as rule } from './world-writable-dir.ts';

test.each([
  ['0777', true],
  ['0702', true],
  ['2777', true],
  ['0755', false],
  ['0775', false],
  ['1777', false],
])('mode %s fails: %s', async (mode, fails) => {
  const root = scratchRoot()
    .directory('/srv/share', { mode: Number.parseInt(mode, 8) })
    .symlink('/link', 'srv');
  expect(await pathsFoundBy(rule, root)).toEqual(fails ? ['/srv/share'] : []);
});

test('judges the root itself', async () => {
  expect(await pathsFoundBy(rule, scratchRoot().set('/', { mode: 0o777 }))).toEqual(['/']);
});

test('below a closed parent it is low, and says why', async () => {
  const root = scratchRoot().directory('/home/al/drop', { mode: 0o777 }).set('/home/al', { mode: 0o700 });
  expect(await findingsOf(rule, root)).toMatchObject([
    {
      severity: 'low',
      message: expect.stringContaining('others cannot reach it: /home/al is closed'),
      observed: expect.stringContaining('mode 0777'),
      fix: { command: expect.stringContaining(`chmod o-w -- ${root.path}/home/al/drop`) },
    },
  ]);
});

test('the fix for /tmp keeps it writable', async () => {
  const root = scratchRoot().directory('/tmp', { mode: 0o777 });
  const [{ fix }] = await findingsOf(rule, root);
  expect(fix.command).toContain(`chmod +t -- ${root.path}/tmp`);
});

test('where a tmpfiles.d line would undo a chmod, the fix is that line', async () => {
  const root = scratchRoot()
    .directory('/srv/share', { mode: 0o777 })
    .file('/etc/tmpfiles.d/a.conf', '\nd /srv/share 0777\n');
  const [{ fix, source }] = await findingsOf(rule, root);
  expect(fix).toEqual({ advice: expect.stringContaining('Line 2 of /etc/tmpfiles.d/a.conf sets mode 0777') });
  expect(source).toEqual({ file: '/etc/tmpfiles.d/a.conf', line: 2 });
});
