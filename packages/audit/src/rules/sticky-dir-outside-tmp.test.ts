import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { stickyDirOutsideTmp as rule } from './sticky-dir-outside-tmp.ts';

const shared = { mode: 0o1777 };

test.each([
  ['/srv/drop', true],
  ['/var/tmp2', true],
  ['/srv/tmp', true],
  ['/tmp', false],
  ['/var/tmp/inner', false],
  ['/dev/shm', false],
])('%s fails: %s', async (path, fails) => {
  expect(await pathsFoundBy(rule, scratchRoot().directory(path, shared))).toEqual(fails ? [path] : []);
});

test.each([
  ['d /srv/drop 1777', false],
  ['z /srv/dr* 1777', false],
  ['d /link/drop 1777', false],
  ['d /srv/drop 0755', true],
  ['d /srv/drop', true],
  ['d /srv 1777', true],
  ['d /srv/drop 1777 nosuchuser', true],
])('with the line "%s" it fails: %s', async (line, fails) => {
  const root = scratchRoot()
    .directory('/srv/drop', shared)
    .symlink('/link', 'srv')
    .file('/etc/tmpfiles.d/a.conf', line);
  expect(await pathsFoundBy(rule, root)).toEqual(fails ? ['/srv/drop'] : []);
});

test('a sticky directory that others cannot write, and the target of a linked /var/tmp, pass', async () => {
  const root = scratchRoot()
    .directory('/srv/team', { mode: 0o1770 })
    .directory('/data/tmp', shared)
    .symlink('/var/tmp', '/data/tmp');
  expect(await pathsFoundBy(rule, root)).toEqual([]);
});

test('a built-in exception stays visible, with its reason', async () => {
  const report = await scanRoot(scratchRoot().directory('/run/lock', shared), { rules: [rule] });
  expect(report.rules).toMatchObject([{ status: 'pass', exemptedCount: 1 }]);
  expect(report.exempted).toMatchObject([{ path: '/run/lock', reason: expect.stringContaining('lock') }]);
});
