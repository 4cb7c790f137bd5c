import { expect, onTestFinished, test } from 'vitest';
import { needs, openTree, scratchRoot } from '../testing/index.ts';
import { isImmutable, listXattrs, readAcl, readFileAttributes, readXattr } from './inode-attributes.ts';

test('reads xattrs as bytes, and not through a symlink', (context) => {
  needs(context, 'setfattr');
  const root = scratchRoot().file('/f').symlink('/l', 'f');
  root.shell('setfattr -n user.a -v 0xff00 f');
  const tree = openTree(root);
  expect(listXattrs(tree, '/f')).toContain('user.a');
  expect(['/f', '/l', '/none'].map((path) => readXattr(tree, path, 'user.a'))).toEqual([
    '\xff\0',
    undefined,
    undefined,
  ]);
});

test('reads ACLs, even a FIFO’s', (context) => {
  needs(context, 'setfacl');
  const root = scratchRoot().directory('/d').fifo('/p');
  root.shell('setfacl -m d:g:70000:rx d; setfacl -m u:5:rw p');
  const tree = openTree(root);
  expect(readAcl(tree, '/d', 'access')).toEqual([]);
  expect(readAcl(tree, '/d', 'default')).toContainEqual({ tag: 'group', id: 70000, permissions: 5 });
  expect(readAcl(tree, '/p', 'access')).toEqual([
    { tag: 'user', permissions: 6 },
    { tag: 'user', id: 5, permissions: 6 },
    { tag: 'group', permissions: 4 },
    { tag: 'mask', permissions: 6 },
    { tag: 'other', permissions: 4 },
  ]);
});

test('reads file attributes of files only', (context) => {
  needs(context, 'root', 'chattr');
  const root = scratchRoot().file('/f').fifo('/p');
  root.shell('chattr +di f');
  onTestFinished(() => void root.shell('chattr -i f'));
  const tree = openTree(root);
  expect(readFileAttributes(tree, '/f') & 0xff).toBe(0x50);
  expect(readFileAttributes(tree, '/p')).toBeUndefined();
  expect([isImmutable(tree, '/f'), isImmutable(tree, '/p')]).toEqual([true, false]);
});
