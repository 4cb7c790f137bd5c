import { needs, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { scanRoot } from '../../testing/index.ts';
import { worldWritableFile } from '../rules/world-writable-file.ts';

const BOB = { uid: 1000, gid: 1000 };

/** Plants a fault in each place, and expects those in `skipped` to be listed and only the others to be found. */
async function expectScope(root, skipped: string[], scanned: string[]) {
  for (const place of [...skipped, ...scanned]) root.file(`${place}/open`, '', { mode: 0o666 });
  const report = await scanRoot(root, { rules: [worldWritableFile] });
  expect(report.findings.map(({ path }) => path)).toEqual(scanned.map((place) => `${place}/open`).sort());
  expect(report.skipped.map(({ path }) => path)).toEqual(skipped.toSorted());
  expect(report.complete).toBe(true);
}

test('stores at their usual places are skipped, by whole names', async () => {
  const names = 'docker containerd containers kubelet rancher k0s lxc lxd incus machines'.split(' ');
  const stores = [...names.map((name) => `/var/lib/${name}`), '/snap', '/var/snap/lxd/common'];
  await expectScope(scratchRoot(), stores, ['/var/lib/docker-old', '/srv/var/lib/docker', '/snapshot']);
});

test('a store is followed to where its configuration or a link moves it', async () => {
  const root = scratchRoot()
    .file('/etc/docker/daemon.json', '\xef\xbb\xbf{\r\n  "data-root": "/data/my docker/"\r\n}')
    .file(
      '/etc/containerd/config.toml',
      "# root = '/data/old'\nroot = '/data/cd'\n[x]\n  runtime_root = '/data/other'\n",
    )
    .file('/etc/containers/storage.conf', '[storage]\ngraphroot = "/data/pod"\n')
    .file('/etc/rancher/k3s/config.yaml', 'data-dir: /data/k3s\r\n')
    .file('/etc/default/kubelet', 'KUBELET_EXTRA_ARGS="--root-dir=/data/kube --v=2"\n')
    .file('/etc/systemd/system/k0sworker.service.d/a.conf', 'ExecStart=/bin/k0s worker --data-dir /data/k0s\n')
    .file('/etc/lxc/lxc.conf', 'lxc.lxcpath = /data/lxc\n')
    .symlink('/var/lib/incus', '../../data/incus');
  const moved = ['my docker', 'cd', 'pod', 'k3s', 'kube', 'k0s', 'lxc', 'incus'].map((name) => `/data/${name}`);
  await expectScope(root, moved, ['/data/old', '/data/other']);
});

test('a data root that the system shares hides only the runtime’s own parts', async () => {
  const root = scratchRoot().file('/etc/docker/daemon.json', '{"data-root": "/var"}');
  await expectScope(root, ['/var/overlay2'], ['/var/www']);
});

test('a store that is moved by a bind mount is skipped under both names', async (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().directory('/data/big').directory('/var/lib/docker');
  mount(root, '/var/lib/docker', '--bind', `${root.path}/data/big`);
  await expectScope(root, ['/data/big', '/var/lib/docker'], ['/data/other']);
});

test('a user’s store is skipped in that user’s home, and hides nothing anywhere else', async (context) => {
  needs(context, 'root');
  const root = scratchRoot()
    .file('/etc/passwd', 'bob:x:1000:1000::/srv/bob:/bin/sh\n')
    .file('/etc/docker/daemon.json', '{"data-root": "/tmp/link"}')
    .file('/srv/bob/.config/containers/storage.conf', 'graphroot = "/srv/bob/pods"\n', BOB)
    .file('/srv/bob/.config/docker/daemon.json', '{"data-root": "/srv/bob/way-out"}', BOB)
    .symlink('/srv/bob/way-out', '/tmp/hidden')
    .symlink('/tmp/link', '/opt/app')
    .set('/tmp/link', BOB)
    .set('/tmp', { mode: 0o1777 });
  const own = ['/srv/bob/.local/share/containers', '/srv/bob/pods', '/home/ldap/.local/share/docker'];
  const fakes = [
    '/tmp/hidden',
    '/tmp/bob/.local/share/containers',
    '/tmp/.snapshots',
    '/tmp/bob/.zfs',
    '/tmp/timeshift/snapshots',
  ];
  for (const place of [...own, ...fakes, '/srv/bob', '/home/ldap', '/tmp/bob']) root.directory(place, BOB);
  await expectScope(root, own, [...fakes, '/opt/app']);
});

test('snapshot trees are skipped, unless anyone could have given that name', async () => {
  const root = scratchRoot().directory('/shared', { mode: 0o777 });
  const trees = [
    '/.snapshots',
    '/home/.snapshots',
    '/timeshift/snapshots',
    '/pool/timeshift-btrfs/snapshots',
    '/tank/.zfs',
  ];
  await expectScope(root, trees, ['/srv/snapshots', '/shared/.snapshots']);
});
