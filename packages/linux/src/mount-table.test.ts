import { expect, test } from 'vitest';
import { MountTable } from './mount-table.ts';
import { parseMountinfo } from './mountinfo.ts';

/** Rows of: id, parent, device, root, mount point, type. */
function table(rows: string[], root = '/') {
  const lines = rows.map((row) => row.replace(/ (\S+)$/, ' rw,nosuid shared:1 master:2 - $1 source rw'));
  return new MountTable(parseMountinfo(lines.join('\n')), root);
}

const kinds = (mounts) => Object.fromEntries(mounts.all().map(({ path, kind }) => [path, kind]));

test('classifies by filesystem type, and decodes escaped mount points', () => {
  const mounts = table([
    '1 0 8:1 / / ext4',
    '2 1 0:2 / /proc proc',
    '3 1 0:3 / /a\\040b\\134 nfs4',
    '4 1 0:4 / /ssh fuse.sshfs',
    '5 1 0:5 / /net autofs',
    '6 1 0:6 / /new somefs',
  ]);
  expect(kinds(mounts)).toEqual({
    '/': 'local',
    '/proc': 'pseudo',
    '/a b\\': 'remote',
    '/ssh': 'fuse',
    '/net': 'autofs',
    '/new': 'local',
  });
});

test('only the topmost mount counts, whatever the order of the lines', () => {
  const mounts = table([
    '3 2 8:2 / /boot vfat',
    '2 1 0:2 / /boot autofs',
    '1 0 8:1 / / ext4',
    '4 1 0:4 / /srv/old nfs',
    '5 1 0:5 / /srv tmpfs',
    '6 1 0:6 / /data ext4',
    '7 6 0:7 / /data/inner ext4',
    '8 6 0:8 / /data nfs',
  ]);
  expect(kinds(mounts)).toEqual({ '/': 'local', '/boot': 'local', '/srv': 'local', '/data': 'remote' });
});

test('below another root, paths are as seen from inside it', () => {
  const mounts = table(['1 0 8:1 / / nfs', '2 1 0:2 / /image/proc proc', '3 1 0:3 / /image2 tmpfs'], '/image');
  expect(kinds(mounts)).toEqual({ '/': 'local', '/proc': 'pseudo' });
});

test.each([
  ['a bind mount', ['2 1 8:1 /data /m ext4'], ['/data']],
  ['the root, bound inside itself', ['2 1 8:1 / /m ext4'], ['/']],
  ['a directory bound on itself', ['2 1 8:1 /m /m ext4'], []],
  ['a source that another mount hides', ['2 1 8:1 /data /m ext4', '3 1 0:3 / /data tmpfs'], []],
  ['a deleted source', ['2 1 8:1 /data//deleted /m ext4'], []],
  ['sibling subvolumes', ['2 1 0:9 /@home /home btrfs', '3 1 0:9 /@m /m btrfs'], []],
])('the originals of %s', (_name, rows, originals) => {
  const mounts = table(['1 0 8:1 / / ext4', ...rows]);
  expect(mounts.originalsOf(mounts.at('/m'))).toEqual(originals);
});
