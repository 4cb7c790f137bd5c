import { needs, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import {
  accessOf,
  findingOn,
  runBesideScript,
  runScript,
  runThreeWays,
  scriptOf,
  snapshot,
} from '../../testing/fix-script.ts';
import { leavingAlone, partsAt } from './tree-scope.ts';

const open = { mode: 0o777 };
const tree = (change = {}, scope = {}) => ({
  action: 'restrict',
  mode: 'o-w',
  ...change,
  tree: { types: ['file', 'directory', 'symlink'], ...scope },
});
const mend = (root, remedy, path = '/t') => runThreeWays(root, scriptOf(root, [findingOn(root, path, remedy)]));

beforeEach((context) => needs(context, 'root', 'mounts', 'perl'));

test('only the chosen types change, and nothing excepted, sticky, special or behind a symlink', () => {
  const root = scratchRoot().directory('/t', open).directory('/t/tmp', { mode: 0o1777 }).fifo('/t/pipe', open);
  for (const path of ['/t/-a\n\xff', '/t/tmp/f', '/t/k\xff/f', '/t/k\xffx', '/out/f']) root.file(path, '', open);
  root.symlink('/t/to-file', `${root.path}/out/f`).symlink('/t/to-directory', '../out');
  const except = ['/t/k\\xff'];
  expect(mend(root, tree({}, { types: ['file'], except }))).toEqual({
    status: 0,
    stdout: 'changed    /t  (3 entries)\n',
    changed: ['/t/-a\n\xff', '/t/k\xffx', '/t/tmp/f'],
  });
  expect(mend(root, tree({}, { except })).changed).toEqual(['/t']);
});

test('a tree can be the whole root, and deeper than PATH_MAX', () => {
  const root = scratchRoot();
  root.shell(`umask 0; mkdir -p ${Array(20).fill('n'.repeat(250)).join('/')}`);
  expect(mend(root, tree(), '/').stdout).toBe('changed    /  (20 entries)\n');
});

test('a new owner goes only to the old owner’s entries, and to no setuid program', () => {
  const root = scratchRoot().directory('/t', { uid: 5 }).file('/t/other', '', { uid: 6 }).file('/out', '', { uid: 5 });
  root.file('/t/setuid', '', { uid: 5, mode: 0o4755 }).symlink('/t/link', '../out').set('/t/link', { uid: 5 });
  expect(mend(root, tree({ owner: { from: 5, to: 0 } }))).toEqual({
    status: 1,
    stdout: expect.stringMatching(/^skipped +\/t\/setuid .*setuid/),
    changed: ['/t', '/t/link'],
  });
  expect(accessOf(root, '/t/link')).toBe('777 0:0');
});

test('a linked file changes only if all its names are in the tree', () => {
  const root = scratchRoot().file('/t/a', '', open).file('/t/d/b', '', open);
  root.shell('ln t/a t/d/a; ln t/d/b t/b; ln t/b outside');
  expect(mend(root, tree())).toEqual({
    status: 1,
    stdout: expect.stringMatching(/^skipped .*\/b .*hard link outside/),
    changed: ['/t/a', '/t/d/a'],
  });
});

test('bind mounts of a directory and of a file are left alone', (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().directory('/t/a b').file('/t/file').file('/t/own', '', open);
  root.directory('/out', open).file('/out/f', '', open);
  mount(root, '/t/a b', '--bind', `${root.path}/out`);
  mount(root, '/t/file', '--bind', `${root.path}/out/f`);
  expect(mend(root, tree())).toMatchObject({ status: 0, changed: ['/t/own'] });
});

test('trees and the single steps below them add up', () => {
  const root = scratchRoot().directory('/t/shared', open).file('/t/f', '', { mode: 0o666, uid: 5 });
  const findings = [
    findingOn(root, '/t', tree({ mode: 'go-w' })),
    findingOn(root, '/t', tree({ mode: undefined, owner: { from: 5, to: 0 } })),
    findingOn(root, '/t/f', { action: 'restrict', mode: 'o-r' }),
    findingOn(root, '/t/shared', { action: 'set', mode: '+t' }),
  ];
  expect(runThreeWays(root, scriptOf(root, findings)).status).toBe(0);
  expect([accessOf(root, '/t/f'), accessOf(root, '/t/shared')]).toEqual(['640 0:0', '1777 0:0']);
});

test('a tree can be cut down to chosen places, and spare waived paths', () => {
  const root = scratchRoot();
  for (const path of ['/t/a/f', '/t/a/waived', '/t/ab', '/t/kept/f']) root.file(path, '', open);
  const flood = findingOn(root, '/t', tree({}, { except: ['/t/kept'] }));
  const parts = partsAt(leavingAlone(flood, [{ rule: 'test', path: '/t/a/waived' }]), ['/t/a', '/t/kept/f', '/u']);
  expect(runThreeWays(root, scriptOf(root, parts)).changed).toEqual(['/t/a/f']);
});

test('entries that become symlinks while the script runs do not lead it out of the tree', () => {
  const outside = scratchRoot().directory('/d', open).file('/d/f', '', open);
  const root = scratchRoot().directory('/t/d', open).file('/t/d/f', '', open).file('/t/f', '', open);
  root.symlink('/t/d-link', `${outside.path}/d`).symlink('/t/f-link', `${outside.path}/d/f`);
  const findings = [findingOn(root, '/t/f', { action: 'set', mode: 'o-w' }), findingOn(root, '/t', tree())];
  const script = scriptOf(root, Array(20).fill(findings).flat());
  const before = snapshot(outside);
  const commands = `
    perl -e 'chdir shift; while (1) { for ("d", "f") {
      chmod 0777, $_; rename $_, "real"; rename "$_-link", $_; rename $_, "$_-link"; rename "real", $_ } }' "$1/t" &
    for _ in {1..5}; do bash fix.sh; done`;
  expect(runBesideScript(script, commands, root.path).stdout).toMatch(/^changed +\/t /m);
  expect(snapshot(outside)).toEqual(before);
});

test('a tree that was replaced since the scan is left alone', () => {
  const root = scratchRoot().file('/t/f', '', open);
  const script = scriptOf(root, [findingOn(root, '/t', tree())]);
  root.shell('mv t moved; cp -a moved t');
  expect(runScript(script)).toMatchObject({ status: 1, stdout: expect.stringMatching(/not what the scan found/) });
  expect(accessOf(root, '/t/f')).toBe('777 0:0');
});
