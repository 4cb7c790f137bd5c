import { expect, test } from 'vitest';
import { pathsFoundBy } from '../../testing/index.ts';
import { layout } from '../../testing/layouts.ts';
import { binaryInEtc as rule } from './binary-in-etc.ts';

const ELF = '\x7fELF\x02\x01\x01'.padEnd(64, '\0');

test.each([
  ['/etc/tool', ELF, 0o755, true],
  ['/etc/cron.daily/tool', ELF, 0o700, true],
  ['/etc/firmware', ELF, 0o644, false],
  ['/etc/script', '#!/bin/sh\n', 0o755, false],
  ['/etc/empty', '', 0o755, false],
  ['/etcetera/tool', ELF, 0o755, false],
])('%s', async (path, content, mode, fails) => {
  const root = layout('etc/alternatives/vi->/usr/bin/vi').file('/usr/bin/vi', ELF, { mode: 0o755 });
  expect(await pathsFoundBy(rule, root.file(path, content, { mode }))).toEqual(fails ? [path] : []);
});
