import { needs, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { scanRoot } from '../../testing/index.ts';
import { deviceOutsideDev } from '../rules/device-outside-dev.ts';
import { worldWritableFile } from '../rules/world-writable-file.ts';

const OPEN = { mode: 0o666 };

async function outcome(root, options = {}) {
  const report = await scanRoot(root, { rules: [worldWritableFile, deviceOutsideDev], ...options });
  expect(report.gaps).toEqual([]);
  return {
    found: report.findings.map(({ path }) => path),
    skipped: Object.fromEntries(report.skipped.map(({ path, reason }) => [path, reason])),
  };
}

function mountOverlay(mount, root, path: string, layer: string, upper: string) {
  root.directory(path).directory(`${layer}/${upper}`).directory(`${layer}/work`);
  const at = root.path + layer;
  mount(
    root,
    path,
    '-t',
    'overlay',
    '-o',
    `lowerdir=${root.path}/lower,upperdir=${at}/${upper},workdir=${at}/work`,
    'overlay',
  );
}

test('a bind mount is scanned when its original is in a store or excluded', async (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().file('/var/lib/docker/volumes/v/a', '', OPEN).file('/data/b', '', OPEN);
  mount(root.directory('/srv/volume'), '/srv/volume', '--bind', `${root.path}/var/lib/docker/volumes/v`);
  mount(root.directory('/srv/data'), '/srv/data', '--bind', `${root.path}/data`);
  expect(await outcome(root, { exclude: ['/data'] })).toEqual({
    found: ['/srv/data/b', '/srv/volume/a'],
    skipped: { '/data': 'excluded', '/var/lib/docker': 'container-store' },
  });
});

test('a filesystem that is mounted inside a bind mount is scanned, spaces and all', async (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().file('/data/a', '', OPEN).directory('/data/in ner').directory('/bound again');
  mount(root, '/bound again', '--bind', `${root.path}/data`);
  mount(root, '/bound again/in ner', '-t', 'tmpfs', 'tmpfs');
  root.file('/bound again/in ner/b', '', OPEN);
  expect(await outcome(root)).toEqual({
    found: ['/bound again/in ner/b', '/data/a'],
    skipped: { '/bound again': 'bind-mount' },
  });
});

test('a bound /etc is judged as /etc', async (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().file('/sysroot/deploy/etc/a', '', OPEN).directory('/etc');
  mount(root, '/etc', '--bind', `${root.path}/sysroot/deploy/etc`);
  expect(await outcome(root)).toEqual({ found: ['/etc/a'], skipped: { '/sysroot/deploy/etc': 'bind-mount' } });
});

test('a container’s overlay is skipped and gives its store away; another is scanned, and its whiteout is no device', async (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot();
  mount(root, '', '-t', 'tmpfs', '-o', 'mode=755', 'tmpfs');
  root.file('/lower/deleted');
  mountOverlay(mount, root, '/mnt/rootfs', `/big disk/overlay2/${'0f'.repeat(32)}`, 'diff');
  mountOverlay(mount, root, '/opt', '/layers', 'upper');
  root.file('/mnt/rootfs/a', '', OPEN).file('/opt/b', '', OPEN);
  expect(root.shell('rm opt/deleted; stat -c "%F %t:%T" layers/upper/deleted')).toBe('character special file 0:0\n');
  expect(await outcome(root)).toEqual({
    found: ['/layers/upper/b', '/opt/b'],
    skipped: { '/big disk': 'container-store', '/mnt/rootfs': 'container-mount' },
  });
});

test('each btrfs subvolume is scanned once, where it is mounted, and snapshots not at all', async (context) => {
  const mount = privateMounts(context);
  needs(context, 'mkfs.btrfs');
  const disk = scratchRoot().directory('/top');
  disk.shell('truncate -s 128M image; PATH=$PATH:/usr/sbin mkfs.btrfs -q image');
  mount(disk, '/top', '-o', 'loop', `${disk.path}/image`);
  disk.shell(`cd top; umask 022
    for name in @ @home @/nested unmounted; do btrfs subvolume create $name; install -m 666 /dev/null $name/open; done
    mkdir @/home @/pool; btrfs subvolume create @/.snapshots; btrfs subvolume snapshot @ @/.snapshots/1`);
  const device = disk.shell('findmnt -no SOURCE "$PWD/top"').trim();
  const root = scratchRoot();
  for (const [path, subvolume] of [
    ['', '@'],
    ['/home', '@home'],
    ['/pool', '/'],
  ])
    mount(root, path, '-o', `subvol=${subvolume}`, device);
  expect(await outcome(root)).toEqual({
    found: ['/home/open', '/nested/open', '/open', '/pool/unmounted/open'],
    skipped: { '/.snapshots': 'snapshots', '/pool/@': 'bind-mount', '/pool/@home': 'bind-mount' },
  });
});
