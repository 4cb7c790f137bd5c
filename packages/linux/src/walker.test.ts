import fs from 'node:fs';
import { expect, test } from 'vitest';
import { openTree, privateMounts, scratchRoot, withoutPrivileges } from '../testing/index.ts';
import { WALK_LIMITS, walk } from './walker.ts';

function walkAll(root, onEntry = (_entry) => {}) {
  const result = { paths: [], unseen: [], open: 1 };
  const visitor = {
    visit(entry) {
      result.paths.push(entry.path);
      if (entry.type === 'directory') result.open += 1;
      onEntry(entry);
      return visitor;
    },
    unseen: ({ path, reason }) => result.unseen.push([path, reason]),
    leave: () => (result.open -= 1),
  };
  walk(openTree(root), '/', visitor);
  expect(result.open).toBe(0);
  return { paths: result.paths.sort(), unseen: result.unseen };
}

const openDescriptors = () => fs.readdirSync('/proc/self/fd').length;

test('sees each entry once, with its metadata', () => {
  const root = scratchRoot()
    .file('/a/file', 'hello', { mode: 0o4711 })
    .fifo('/a/pipe')
    .socket('/sock')
    .symlink('/link', 'a');
  const seen = {};
  walkAll(root, (entry) => (seen[entry.path] = entry.snapshot()));
  const real = fs.lstatSync(root.at('/a/file'), { bigint: true });
  expect(Object.fromEntries(Object.entries(seen).map(([path, { type }]) => [path, type]))).toEqual({
    '/a': 'directory',
    '/a/file': 'file',
    '/a/pipe': 'fifo',
    '/sock': 'socket',
    '/link': 'symlink',
  });
  expect(seen['/a/file']).toMatchObject({
    mode: 0o4711,
    size: 5,
    uid: Number(real.uid),
    inode: real.ino,
    mtime: Number(real.mtimeNs / 1000n),
  });
});

test('keeps names that are not UTF-8, hold newlines or start with dots', () => {
  const names = ['/\xff\xfe', '/new\nline', '/...', '/..a', '/.a', `/${'x'.repeat(255)}`];
  const root = scratchRoot();
  for (const name of names) root.file(name);
  expect(walkAll(root).paths).toEqual(names.sort());
});

test('follows no symlink', () => {
  expect(walkAll(scratchRoot().symlink('/out', '/').symlink('/loop', '.')).paths).toEqual(['/loop', '/out']);
});

test('walks past PATH_MAX with few descriptors, and resumes a large directory where it left off', () => {
  const root = scratchRoot();
  root.shell(`mkdir wide; cd wide; mkdir -p $(for i in {1..1500}; do echo "entry-with-a-long-name-$i"; done)
    for i in 1 500 1000 1500; do mkdir -p entry-with-a-long-name-$i/$(printf '${'n'.repeat(100)}/%.0s' {1..60}); done`);
  const before = openDescriptors();
  let most = 0;
  const { paths, unseen } = walkAll(root, () => (most = Math.max(most, openDescriptors())));
  expect(paths).toEqual(root.shell("find . -mindepth 1 -printf '/%P\\n'").trim().split('\n').sort());
  expect(unseen).toEqual([]);
  expect(most - before).toBeLessThanOrEqual(WALK_LIMITS.descriptors + 2);
});

test('a path past the limit is a gap', () => {
  const root = scratchRoot();
  root.shell(`mkdir -p $(printf '${'n'.repeat(255)}/%.0s' {1..131})`);
  const { paths, unseen } = walkAll(root);
  expect(paths).toHaveLength(129);
  expect(unseen).toEqual([[paths.at(-1), 'too-deep']]);
});

test('a directory that is swapped for a link mid-walk is not entered', () => {
  const outside = scratchRoot().file('/secret');
  const root = scratchRoot().directory('/swapped').directory('/gone');
  const result = walkAll(root, ({ path }) => {
    fs.rmdirSync(root.at(path));
    if (path === '/swapped') root.symlink(path, outside.path);
  });
  expect(result).toEqual({ paths: ['/gone', '/swapped'], unseen: [] });
});

test('climbing out of a deep directory that was moved away does not leave the root', () => {
  const outside = scratchRoot().file('/secret/file');
  const root = scratchRoot()
    .file(`/top/${'d/'.repeat(30)}bottom`)
    .file('/top/sibling/file');
  const { paths } = walkAll(root, ({ name }) => {
    if (name === 'bottom') fs.renameSync(root.at('/top/d'), outside.at('/d'));
  });
  expect(paths).toContain('/top/sibling/file');
  expect(paths.filter((path) => path.includes('secret'))).toEqual([]);
});

test('an unreadable directory is a gap, and the rest is still seen', async () => {
  const root = scratchRoot().file('/closed/hidden').set('/closed', { mode: 0 }).file('/open/file');
  expect(await withoutPrivileges(() => walkAll(root))).toEqual({
    paths: ['/closed', '/open', '/open/file'],
    unseen: [['/closed', 'permission-denied']],
  });
});

test('listing a directory and reading a file’s head move no atime', () => {
  const root = scratchRoot().file('/dir/file', 'content').fifo('/dir/pipe');
  for (const path of ['/dir/file', '/dir', '/']) fs.utimesSync(root.at(path), 1000, 2000);
  const heads = [];
  walkAll(root, (entry) => heads.push(entry.readHead(4)));
  expect(heads.sort()).toEqual(['', '', 'cont']);
  expect(['/dir/file', '/dir', '/'].map((path) => fs.statSync(root.at(path)).atimeMs)).toEqual([1e6, 1e6, 1e6]);
});

test('crosses local mounts and leaves kernel interfaces alone', (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().directory('/my disk').directory('/proc');
  mount(root, '/my disk', '-t', 'tmpfs', 'none');
  mount(root, '/proc', '-t', 'proc', 'none');
  root.file('/my disk/file');
  expect(walkAll(root)).toEqual({ paths: ['/my disk', '/my disk/file'], unseen: [['/proc', 'pseudo-mount']] });
});

test('classifies a mount that appears during the walk', (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().directory('/a/late');
  const result = walkAll(root, () => mount(root, '/a/late', '-t', 'proc', 'none'));
  expect(result).toEqual({ paths: ['/a'], unseen: [['/a/late', 'pseudo-mount']] });
});
