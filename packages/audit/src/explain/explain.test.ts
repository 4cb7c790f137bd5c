import { lstatSync, lutimesSync } from 'node:fs';
import { mountFuse, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { daysFromNow, scanRoot } from '../../testing/index.ts';
import { planTmpfiles } from '../tmpfiles-plan.ts';
import { explain } from './explain.ts';

const explainIn = (root, path: string, options = {}) =>
  explain({ root: root.path, spellings: [path], systemdVersion: 252, ...options });

const LINES = [
  'd /var/tmp 1777 - - 10d',
  'x /var/tmp/keep-*',
  'X /var/tmp/shell',
  'R! /link/{junk,trash}',
  'd /var/tmp 1777 - - 1d',
  'Z /srv/app 0750',
];
const FILES = ['old/a', 'fresh/a', 'fresh/b', 'keep-1/deep/a', 'shell/a', 'held/pin', 'held/a', 'junk/a'];

function plantedRoot() {
  const root = scratchRoot().file('/etc/tmpfiles.d/a.conf', LINES.join('\n')).symlink('/link', 'var/tmp');
  for (const file of FILES) root.file(`/var/tmp/${file}`);
  lutimesSync(root.at('/var/tmp/fresh/b'), daysFromNow(15), daysFromNow(15));
  return root.set('/var/tmp/held/pin', { mode: 0o1644 }).set('/var/tmp/old/a', { mode: 0o666 }).file('/srv/app/a');
}

test.each([
  ['/var/tmp/old', 'due', undefined, [1, 5]],
  ['/var/tmp/fresh', 'scheduled', undefined, [1, 5]],
  ['/link/keep-1/deep/a', 'kept', { path: '/var/tmp/keep-1', reason: 'shielded' }, [2, 1, 5]],
  ['/var/tmp/keep-2/none', 'kept', { path: '/var/tmp/keep-2', reason: 'shielded' }, [2, 1, 5]],
  ['/var/tmp/shell', 'kept', { path: '/var/tmp/shell', reason: 'shielded' }, [3, 1, 5]],
  ['/var/tmp/shell/a', 'due', undefined, [3, 1, 5]],
  ['/var/tmp/held', 'kept', { path: '/var/tmp/held/pin', reason: 'sticky' }, [1, 5]],
  ['/var/tmp/junk/a', 'due', undefined, [4, 1, 5]],
  ['/var/tmp/none/none', 'scheduled', undefined, [1, 5]],
  ['/var/tmp', 'not-cleaned', undefined, [1, 5]],
  ['/srv/app/a', 'not-cleaned', undefined, [6]],
  ['/', 'not-cleaned', undefined, []],
])('%s is %s', async (path, status, keeper, lineNumbers) => {
  const { cleanup, lines, complete } = await explainIn(plantedRoot(), path, { asOf: daysFromNow(20) });
  expect([cleanup.status, cleanup.keeper, lines.map(({ line }) => line)]).toEqual([status, keeper, lineNumbers]);
  expect(complete).toBe(true);
});

test('agrees with the planner and with a scan on every path', async () => {
  const root = plantedRoot();
  const asOf = daysFromNow(20);
  const paths = root.shell("find . -printf '/%P\\n'").trim().split('\n');
  const plan = planTmpfiles(root.path, { operations: ['clean'], boot: false, asOf, systemdVersion: 252 });
  const report = await scanRoot(root, { asOf });
  const explained = await Promise.all(paths.map((path) => explainIn(root, path, { asOf })));

  const due = explained.filter(({ cleanup }) => cleanup.status === 'due').map(({ path }) => path);
  expect(due.sort()).toEqual(plan.changes.map(({ path }) => path).sort());
  expect(due).toContain('/var/tmp/old/a');
  for (const { path, findings } of explained) {
    const byRule = (list) => list.toSorted((a, b) => a.rule.localeCompare(b.rule));
    expect(byRule(findings)).toEqual(byRule(report.findings.filter((finding) => finding.path === path)));
  }
});

test('removal comes at the very time that it gives', async () => {
  const root = plantedRoot();
  const at = Date.parse((await explainIn(root, '/var/tmp/fresh')).cleanup.removableAt);
  const isRemoved = (time: number) =>
    planTmpfiles(root.path, {
      operations: ['clean'],
      boot: false,
      asOf: new Date(time),
      systemdVersion: 252,
    }).changes.some(({ path }) => path === '/var/tmp/fresh');
  expect([isRemoved(at - 2), isRemoved(at + 2)]).toEqual([false, true]);
});

test('follows symlinks on the way, and a final one only before a slash', async () => {
  const root = plantedRoot().symlink('/dangling', '/no/where').symlink('/loop', 'loop').symlink('/up', '../../..');
  const paths = ['/link', '/link/', '/link/../tmp/old', '/dangling/a', '/loop/a', '/up/srv', 'srv/app/a/b'];
  const explained = await Promise.all(paths.map((path) => explainIn(root, path)));
  expect(explained.map(({ path, exists }) => `${path} ${exists}`)).toEqual([
    '/link true',
    '/var/tmp true',
    '/var/tmp/old true',
    '/no/where/a false',
    '/loop/a false',
    '/srv true',
    '/srv/app/a/b false',
  ]);
});

test('names the package and the place, and honours the configuration', async () => {
  const root = scratchRoot()
    .file('/var/lib/dpkg/status', 'Package: tool\nStatus: install ok installed\n')
    .file('/var/lib/dpkg/info/tool.list', '/usr/bin/tool\n')
    .file('/usr/bin/tool', '', { mode: 0o777 });
  const rulesWith = async (options) =>
    (await explainIn(root, '/usr/bin/tool', options)).findings.map(({ rule }) => rule);
  expect(await explainIn(root, '/usr/bin/tool')).toMatchObject({ package: 'tool', place: { path: '/usr/bin' } });
  expect(await rulesWith({})).toContain('world-writable-file');
  expect(await rulesWith({ ruleSettings: { 'world-writable-file': { enabled: false } } })).not.toContain(
    'world-writable-file',
  );
  expect(await explainIn(root, '/usr/bin/tool', { exclude: ['/usr'] })).toMatchObject({
    findings: [],
    skipped: [{ path: '/usr', reason: 'excluded' }],
  });
});

test('changes no timestamp', async () => {
  const root = plantedRoot();
  const paths = root.shell("find . ! -type l -printf '/%P\\n'").trim().split('\n');
  // An atime older than the mtime is one that relatime would move.
  for (const path of paths) lutimesSync(root.at(path), 1000, 2000);
  const times = () => paths.map((path) => lstatSync(root.at(path))).map((s) => [s.atimeMs, s.mtimeMs, s.ctimeMs]);
  const before = times();
  for (const path of paths) await explainIn(root, path);
  expect(times()).toEqual(before);
});

test('makes no call on a FUSE mount, even through a link', async (context) => {
  const root = plantedRoot().directory('/var/tmp/mount');
  const { callers } = mountFuse(context, root, '/var/tmp/mount', 'serve');
  const skipped = [{ path: '/var/tmp/mount', reason: 'fuse-mount' }];
  expect(await explainIn(root, '/link/mount/open')).toMatchObject({
    path: '/var/tmp/mount/open',
    exists: null,
    skipped,
  });
  expect((await explainIn(root, '/var/tmp')).complete).toBe(true);
  expect(callers()).toEqual([]);
});
