import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, pathsFoundBy } from '../../testing/index.ts';
import { deviceOutsideDev as rule } from './device-outside-dev.ts';

test('reports block and character devices with their numbers', async (context) => {
  needs(context, 'root');
  const root = scratchRoot().device('/devel/disk', 'b', 8, 1).device('/home/al/dev/mem', 'c', 1, 1);
  expect(await findingsOf(rule, root)).toMatchObject([
    { path: '/devel/disk', severity: 'high', observed: 'block device 8:1, mode 0644, owner root:root' },
    { path: '/home/al/dev/mem', observed: expect.stringContaining('character device 1:1') },
  ]);
});

test('devices below /dev, whiteouts and links to devices pass', async (context) => {
  needs(context, 'root');
  const root = scratchRoot()
    .device('/dev/mapper/disk', 'b', 8, 1)
    .device('/upper/gone', 'c', 0, 0)
    .symlink('/link', '/dev/mapper/disk');
  expect(await pathsFoundBy(rule, root)).toEqual([]);
});

test.for([
  [0, false],
  [8, true],
])('an exempted path with major number %i fails: %s', async ([major, fails], context) => {
  needs(context, 'root');
  const path = '/run/systemd/inaccessible/blk';
  expect(await pathsFoundBy(rule, scratchRoot().device(path, 'b', major, 0))).toEqual(fails ? [path] : []);
});
