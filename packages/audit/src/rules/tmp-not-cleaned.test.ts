import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { tmpNotCleaned } from './tmp-not-cleaned.ts';

const AGED = 'q /tmp - - - 10d\nq /var/tmp - - - 30d';
const rootWith = (lines) =>
  scratchRoot().directory('/tmp').directory('/var/tmp').file('/usr/lib/tmpfiles.d/tmp.conf', lines);

test.each([
  [AGED, []],
  ['D /tmp 1777 - - -', ['/tmp', '/var/tmp']],
  ['q! /tmp - - - 10d\ne /var/tm? - - - 30d', ['/tmp']],
  ['q /tmp - - - 10d\nq /var/tmp - - - infinity', ['/var/tmp']],
  [`d /tmp\n${AGED}`, ['/tmp']],
])('%j leaves %j uncleaned, and the advised lines cure that', async (lines, paths) => {
  const root = rootWith(lines);
  const findings = await findingsOf(tmpNotCleaned, root);
  expect(findings.map(({ path }) => path)).toEqual(paths);
  root.file('/etc/tmpfiles.d/zz.conf', findings.map(({ fix }) => fix.advice.split('`')[1]).join('\n'));
  expect(await findingsOf(tmpNotCleaned, root)).toEqual([]);
});

test.each(['/etc/systemd/system/systemd-tmpfiles-clean.timer', '/run/systemd/system/systemd-tmpfiles-clean.service'])(
  'a mask at %s is found',
  async (path) => {
    expect(await pathsFoundBy(tmpNotCleaned, rootWith(AGED).symlink(path, '/dev/null'))).toEqual([path]);
    expect(await pathsFoundBy(tmpNotCleaned, rootWith(AGED).file(path, '[Unit]'))).toEqual([]);
  },
);

test('it applies only where there is systemd-tmpfiles or a file for it', async () => {
  const root = scratchRoot().directory('/tmp');
  expect(JSON.stringify(await scanRoot(root, { rules: [tmpNotCleaned] }))).toContain('neither systemd-tmpfiles');
  expect(await pathsFoundBy(tmpNotCleaned, root.file('/usr/bin/systemd-tmpfiles'))).toEqual(['/tmp']);
});
