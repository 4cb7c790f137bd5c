import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { daysFromNow, findingsOf, pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { tmpfilesOverdue } from './tmpfiles-overdue.ts';

const FILE = '/etc/tmpfiles.d/a.conf';
const overdueAfter = (days, root) => pathsFoundBy(tmpfilesOverdue, root, { asOf: daysFromNow(days) });

test('an entry is overdue two days after its age, and its finding then stays the same', async () => {
  const root = scratchRoot().file(FILE, 'd /srv/out - - - 5d\ne /srv/o* - - - 5d').file('/srv/out/job/a', '123');
  expect(await overdueAfter(6.9, root)).toEqual([]);
  const findings = await findingsOf(tmpfilesOverdue, root, { asOf: daysFromNow(7.1) });
  expect(findings).toMatchObject([{ path: '/srv/out/job', details: { count: 2, bytes: 3 } }]);
  expect(await findingsOf(tmpfilesOverdue, root, { asOf: daysFromNow(9) })).toEqual(findings);
});

test('a directory inside another is judged by its own age', async () => {
  const root = scratchRoot().file(FILE, 'd /a - - - 1d\nd /a/b - - - 20d').file('/a/one').file('/a/b/two');
  expect(await overdueAfter(10, root)).toEqual(['/a/one']);
  expect(await overdueAfter(30, root)).toEqual(['/a/b/two', '/a/one']);
});

test('boot-only lines, shielded entries, /var/tmp and the /run of an image are left out', async () => {
  const lines = 'd! /a - - - 1d\nd /b - - - 1d\nx /b/old\nd /var/tmp/c - - - 1d\nd /run/d - - - 1d';
  const root = scratchRoot().file(FILE, lines);
  for (const directory of ['/a', '/b', '/var/tmp/c', '/run/d']) root.file(`${directory}/old`);
  expect(await overdueAfter(40, root)).toEqual([]);
});

test("in an image, a package's cache is exempted, but not a local line's or a package's spool", async () => {
  const root = scratchRoot()
    .file('/usr/lib/tmpfiles.d/man-db.conf', 'd /var/cache/man - - - 1w\nd /var/spool/app - - - 1w')
    .file(FILE, 'd /var/cache/shop - - - 1w');
  for (const directory of ['/var/cache/man', '/var/cache/shop', '/var/spool/app']) root.file(`${directory}/old`);
  const { findings, exempted } = await scanRoot(root, { rules: [tmpfilesOverdue], asOf: daysFromNow(10) });
  expect(findings.map(({ path }) => path).sort()).toEqual(['/var/cache/shop/old', '/var/spool/app/old']);
  expect(exempted).toMatchObject([{ path: '/var/cache/man/old' }]);
});
