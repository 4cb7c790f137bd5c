import fs from 'node:fs';
import { needs, scratchRoot, withoutPrivileges } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { daysFromNow, findingsOf, pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { staleVarTmp } from './stale-var-tmp.ts';

const FILE = '/etc/tmpfiles.d/tmp.conf';
const staleAfter = (days, root) => pathsFoundBy(staleVarTmp, root, { asOf: daysFromNow(days) });

test.each([
  ['# no line', 32],
  ['q /var/tmp 1777 root root -', 32],
  ['q /var/tmp 1777 root root 10d', 12],
  ['e /var/tmp - - - 90d', 92],
])('with "%s" an entry is stale after %d days', async (line, days) => {
  const root = scratchRoot().file(FILE, line).file('/var/tmp/old');
  expect(await staleAfter(days - 0.1, root)).toEqual([]);
  expect(await staleAfter(days + 0.1, root)).toEqual(['/var/tmp/old']);
});

test('a backdated mtime alone is not stale', async () => {
  const root = scratchRoot().file('/var/tmp/unpacked');
  fs.utimesSync(root.at('/var/tmp/unpacked'), 1, 1);
  expect(await staleAfter(0, root)).toEqual([]);
});

test('a top entry is one finding, which stays the same from day to day', async () => {
  const root = scratchRoot()
    .file(FILE, 'd /var/tmp - - - m:10d\ne /var/tmp - - - m:10d')
    .file('/var/tmp/job/a', '123')
    .file('/var/tmp/job/deep/b', '4567')
    .file('/var/tmp/job/fresh', 'kept');
  fs.utimesSync(root.at('/var/tmp/job/a'), 86_400, 86_400);
  fs.utimesSync(root.at('/var/tmp/job/fresh'), daysFromNow(50), daysFromNow(50));
  const findings = await findingsOf(staleVarTmp, root, { asOf: daysFromNow(40) });
  expect(findings).toMatchObject([
    { path: '/var/tmp/job', details: { count: 3, bytes: 7, oldest: '1970-01-02T00:00:00.000Z' } },
  ]);
  expect(await findingsOf(staleVarTmp, root, { asOf: daysFromNow(41) })).toEqual(findings);
});

test.each(['d /var/tmp - - - 30d', ''])('x shields a subtree, X only its directory, with "%s"', async (line) => {
  const root = scratchRoot()
    .file(FILE, `${line}\nx /var/tmp/keep-*\nX /var/tmp/keep-2/tmp\nX /var/tmp/empty\nd /var/tmp/own - - - 1y`)
    .file('/var/tmp/keep-1/file')
    .file('/var/tmp/keep-2/tmp/file')
    .directory('/var/tmp/empty')
    .file('/var/tmp/own/file');
  expect(await staleAfter(40, root)).toEqual(['/var/tmp/keep-2']);
});

test('a /var/tmp that is a symlink is judged where it leads', async () => {
  const root = scratchRoot()
    .file(FILE, 'q /var/tmp - - - 10d\nx /var/tmp/keep')
    .symlink('/var/tmp', '../data/tmp')
    .file('/data/tmp/old')
    .file('/data/tmp/keep');
  const findings = await findingsOf(staleVarTmp, root, { asOf: daysFromNow(13) });
  expect(findings.map(({ path }) => path)).toEqual(['/data/tmp/old']);
  expect(JSON.stringify(findings[0].fix)).toContain('/var/tmp leads to /data/tmp');
});

test('something unreadable below a top entry is a gap at that entry', async (context) => {
  needs(context, 'root');
  const root = scratchRoot().file('/var/tmp/job/closed/file').set('/var/tmp/job/closed', { mode: 0o700 });
  const report = await withoutPrivileges(() => scanRoot(root, { rules: [staleVarTmp], asOf: daysFromNow(40) }));
  expect(report.findings).toEqual([]);
  expect(report.gaps).toContainEqual(expect.objectContaining({ path: '/var/tmp/job', reason: 'permission-denied' }));
});

test('the advice names a masked timer as the cause', async () => {
  const root = scratchRoot()
    .file(FILE, 'q /var/tmp - - - 10d')
    .file('/var/tmp/old')
    .file('/etc/systemd/system/systemd-tmpfiles-clean.timer');
  const [finding] = await findingsOf(staleVarTmp, root, { asOf: daysFromNow(13) });
  expect(finding.fix.advice).toContain(`systemctl --root=${root.path} unmask systemd-tmpfiles-clean.timer`);
});

const agedRoot = () =>
  scratchRoot().file(FILE, 'q /var/tmp 1777 root root 30d').directory('/var/tmp', { mode: 0o1777 });
const findingsAfter = (days, root) => findingsOf(staleVarTmp, root, { asOf: daysFromNow(days) });

test.each([
  ['touch -d 2099-01-01 var/tmp/job/dump', 1],
  ['touch -a -d 2099-01-01 var/tmp/job/dump', 1],
  ['touch -m -d 2099-01-01 var/tmp/job/dump', 1],
  ['touch -d 2099-01-01 var/tmp/job/dump var/tmp/job', 2],
])('after "%s", the date keeps cleanup away', async (command, futureDated) => {
  const root = agedRoot().file('/var/tmp/job/dump', '12345');
  root.shell(command);
  expect(await findingsAfter(1, root)).toEqual([]);
  const findings = await findingsAfter(40, root);
  expect(findings).toMatchObject([
    { path: '/var/tmp/job', severity: 'medium', details: { cause: 'future-date', count: futureDated, bytes: 5 } },
  ]);
  expect(findings[0].message).toContain('this date keeps cleanup away');
  expect(findings[0].fix.advice).toContain(`touch -c -h -- ${root.path}/var/tmp/job`);
});

test('a future time that the age leaves out, or an --as-of in the past, is no future date', async () => {
  const root = agedRoot().file('/var/tmp/dump');
  expect(await findingsAfter(-400, root)).toEqual([]);
  root.file(FILE, 'q /var/tmp - - - m:30d').shell('touch -a -d 2099-01-01 var/tmp/dump');
  expect(await findingsAfter(40, root)).toMatchObject([{ details: { cause: 'not-cleaned' } }]);
});

test('an empty directory that is read or touched is low, but not one that files pass through', async () => {
  const root = agedRoot().directory('/var/tmp/read').directory('/var/tmp/touched').directory('/var/tmp/busy');
  root.directory('/var/tmp/work/empty').file('/var/tmp/work/file');
  root.shell(
    `cd var/tmp; touch -a -d '39 days' read work/empty; touch -d '39 days' touched work/file; touch -m -d '39 days' busy`,
  );
  const hasBirthTimes = fs.statSync(root.path).birthtimeMs > 0;
  expect(await findingsAfter(40, root)).toMatchObject(
    ['/var/tmp/read', ...(hasBirthTimes ? ['/var/tmp/touched'] : [])].map((path) => ({
      path,
      severity: 'low',
      details: { cause: 'kept-fresh', count: 1, bytes: 0 },
    })),
  );
});
