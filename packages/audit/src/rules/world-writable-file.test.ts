import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf } from '../../testing/index.ts';
import { worldWritableFile as rule } from './world-writable-file.ts';

test.each([
  ['/srv/a', 'medium'],
  ['/tmp/a', 'medium'],
  ['/etcetera/a', 'medium'],
  ['/etc/a', 'high'],
  ['/usr/bin/a', 'high'],
  ['/boot/a', 'high'],
])('%s is %s', async (path, severity) => {
  expect(await findingsOf(rule, scratchRoot().file(path, '', { mode: 0o646 }))).toMatchObject([
    { path, severity, expected: 'mode 0644' },
  ]);
});

test('group write, symlinks and other node types pass', async () => {
  const root = scratchRoot().file('/a', '', { mode: 0o664 }).symlink('/link', 'a').fifo('/pipe', { mode: 0o666 });
  expect(await findingsOf(rule, root)).toEqual([]);
});
