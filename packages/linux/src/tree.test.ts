import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { needs, openTree, privateMounts, scratchRoot, withoutPrivileges } from '../testing/index.ts';
import { Accounts } from './accounts.ts';
import { readOsRelease } from './os-release.ts';
import { Tree } from './tree.ts';

test('absolute links and .. resolve inside the root', () => {
  const root = scratchRoot()
    .file('/etc/passwd', 'inside')
    .symlink('/absolute', '/etc')
    .symlink('/a/up', '../../../../etc');
  const tree = openTree(root);
  expect(tree.readFile('/absolute/passwd', 100)).toBe('inside');
  expect(tree.stat('/a/up/passwd').path).toBe('/etc/passwd');
  expect(tree.lstat('/absolute').stat.type).toBe('symlink');
  expect(tree.readLink('/a/up')).toBe('../../../../etc');
  expect([...tree.list('/a/up')]).toEqual(['passwd']);
});

test('resolves as the kernel does, and leaks no descriptor', () => {
  const root = scratchRoot().file('/a/b/file').symlink('/a/toB', 'b').symlink('/a/b/up', '..');
  root.symlink('/a/loop', 'loop').symlink('/a/dangling', 'nothing').symlink('/a/toFile', 'toB/up/b/file');
  const tree = openTree(root);
  tree.stat('/a/toB');
  const before = fs.readdirSync('/proc/self/fd').length;
  const names = fc.constantFrom('b', 'file', 'toB', 'up', 'loop', 'dangling', 'toFile', '.', '', 'b/..');
  fc.assert(
    fc.property(fc.array(names, { maxLength: 5 }), (steps) => {
      const path = ['/a', ...steps].join('/');
      const real = fs.existsSync(root.at(path))
        ? fs.realpathSync.native(root.at(path)).slice(root.path.length)
        : undefined;
      expect(tree.stat(path)?.path).toBe(real);
    }),
    { seed: 3, numRuns: 1000 },
  );
  expect(fs.readdirSync('/proc/self/fd')).toHaveLength(before);
});

test('never opens a FIFO, and refuses a file past the limit', () => {
  const tree = openTree(scratchRoot().fifo('/pipe').file('/large', 'x'.repeat(11)));
  expect(tree.readFile('/pipe', 10)).toBeUndefined();
  expect(() => tree.readFile('/large', 10)).toThrow(/larger than the limit of 10 bytes/);
});

test('what cannot be seen is not taken for absent', async () => {
  const tree = openTree(scratchRoot().file('/closed/file').set('/closed', { mode: 0 }));
  await withoutPrivileges(() => expect(() => tree.stat('/closed/file')).toThrow(/permission denied/));
});

test('as root, following a symlink does not move its atime', (context) => {
  needs(context, 'root', 'mounts');
  const root = scratchRoot().file('/dir/file', 'content').symlink('/dir/link', 'file');
  fs.lutimesSync(root.at('/dir/link'), 1000, 2000);
  expect(openTree(root).readFile('/dir/link', 100)).toBe('content');
  expect(fs.lstatSync(root.at('/dir/link')).atimeMs).toBe(1e6);
});

test('reads no file of a kernel interface', (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().directory('/proc');
  mount(root, '/proc', '-t', 'proc', 'none');
  expect(() => openTree(root).readFile('/proc/version', 1000)).toThrow(/kernel interface/);
});

test('a root that is no directory is refused by name', () => {
  expect(() => Tree.open(`${scratchRoot().file('/file').path}/file`)).toThrow(/file: not a directory/);
});

test('an image’s accounts are its own', () => {
  const root = scratchRoot()
    .file('/etc/passwd', '# note\nshop:x:4242:4243::/srv/shop:/bin/sh\n+::::::\n')
    .file('/etc/group', 'shop:x:4243:\n');
  const accounts = new Accounts(openTree(root));
  expect([accounts.user('shop'), accounts.group(4243), accounts.user('nobody'), accounts.userName(0)]).toEqual([
    { name: 'shop', id: 4242 },
    { name: 'shop', id: 4243 },
    'absent',
    'root',
  ]);
});

test('reads os-release, with its quoting', () => {
  const root = scratchRoot().file('/usr/lib/os-release', 'ID=debian \n# A=b\nNAME="A \\"B\\""\nVERSION_ID=\'12\'\r\n');
  expect(Object.fromEntries(readOsRelease(openTree(root)))).toEqual({ ID: 'debian', NAME: 'A "B"', VERSION_ID: '12' });
});
