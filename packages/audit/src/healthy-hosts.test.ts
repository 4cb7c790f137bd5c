// What healthy hosts do on purpose, each beside a near miss that must still be found.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { needs, privateMounts } from '@hierwatch/linux/testing';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { daysFromNow, scanRoot } from '../testing/index.ts';
import { faultsIn, serverRoot, summaryOf } from '../testing/server-root.ts';

beforeEach((context) => needs(context, 'root'));

const AGED = 'q /tmp 1777 root root 10d\nq /var/tmp 1777 root root 30d\n';
const server = () => serverRoot().file('/etc/tmpfiles.d/tmp.conf', AGED);
const found = async (root, options = {}) => summaryOf((await scanRoot(root, options)).findings);

test("a jail's harmless devices are exempted, unless a user controls the jail or the number is another", async () => {
  const root = server().socket('/srv/named/dev/log');
  for (const jail of ['/srv/named', '/srv/open']) {
    root.device(`${jail}/dev/null`, 'c', 1, 3, { mode: 0o666 }).device(`${jail}/dev/random`, 'c', 1, 8);
  }
  root
    .set('/srv/open', { uid: 1000 })
    .device('/srv/named/dev/zero', 'b', 8, 0)
    .device('/srv/named/dev/urandom', 'c', 1, 1);
  expect(await found(root)).toEqual(
    ['named/dev/urandom', 'named/dev/zero', 'open/dev/null', 'open/dev/random'].map(
      (path) => `device-outside-dev high /srv/${path}`,
    ),
  );
});

test('the pipes of supervisors, the fixed sockets of common software and its other files are quiet', async () => {
  const root = server()
    .fifo('/etc/sv/a/supervise/ok')
    .fifo('/srv/services/b/log/supervise/control')
    .fifo('/srv/services/b/supervise/other')
    .socket('/var/lib/haproxy/stats')
    .socket('/var/agentx/master')
    .file('/dev/.blkid.tab')
    .file('/usr/lib/node_modules/npm/node_modules/a/yarn.lock')
    .device('/var/snap/k8s/common/var/lib/kubelet/pods/a/dev', 'b', 8, 0);
  expect(await found(root)).toEqual(['fifo-outside-run low /srv/services/b/supervise/other']);
});

test("OSTree's store and other deployments are skipped and listed, and the booted one is scanned once", async (context) => {
  const mount = privateMounts(context);
  const root = server();
  const deployments = '/sysroot/ostree/deploy/os/deploy';
  for (const top of ['/sysroot/ostree/repo', `${deployments}/old.0`])
    root.file(`${top}/usr/bin/su`, '', { mode: 0o4755 });
  root.file(`${deployments}/new.0/opt/open`, '', { mode: 0o666 });
  mount(root, '/opt', '--bind', `${root.path}${deployments}/new.0/opt`);
  const { findings, skipped } = await scanRoot(root);
  expect(summaryOf(findings)).toEqual(['world-writable-file medium /opt/open']);
  expect(skipped.filter(({ reason }) => reason === 'ostree').map(({ path }) => path)).toEqual([
    deployments,
    '/sysroot/ostree/repo',
  ]);
});

test.each([
  ['files sss', '', false],
  ['compat', '+::::::\n', false],
  ['compat', '', true],
])('with "passwd: %s" and %j, an unknown uid in an image is unowned: %s', async (sources, line, isUnowned) => {
  const root = server().file('/etc/nsswitch.conf', `passwd: ${sources}\n`).directory('/srv/a', { uid: 1_234_567 });
  root.shell(`printf '${line}' >> etc/passwd`);
  const { rules } = await scanRoot(root);
  expect(rules.find(({ id }) => id === 'unowned-file').status).toBe(isUnowned ? 'fail' : 'incomplete');
});

test('a private leftover with devices and setuid copies is one finding once it is stale', async () => {
  const root = server()
    .directory('/var/tmp/dracut.X', { mode: 0o700 })
    .device('/var/tmp/dracut.X/initramfs/dev/kmsg', 'c', 1, 11)
    .file('/var/tmp/dracut.X/initramfs/bin/mount', '', { mode: 0o4755 });
  const aged = { asOf: daysFromNow(40) };
  expect(summaryOf(await faultsIn(root, aged))).toEqual(['stale-var-tmp medium /var/tmp/dracut.X']);
  expect(await faultsIn(root.set('/var/tmp/dracut.X', { mode: 0o755 }), aged)).toHaveLength(3);
});

test('a database below /usr is found by its neighbours', async () => {
  const root = server();
  for (const name of ['app.db', 'app.db-wal', 'app.db-shm', 'fixed.db', 'state', 'state-wal'])
    root.file(`/usr/share/app/${name}`);
  expect(await found(root)).toEqual(
    ['app.db', 'state-wal'].map((name) => `misplaced-runtime-file low /usr/share/app/${name}`),
  );
});

test('advice on an entry outside the hierarchy fits what it is', async () => {
  const root = server()
    .directory('/nix')
    .directory('/u01')
    .directory('/usr/local/go')
    .directory('/data')
    .file('/swapfile1', '', { mode: 0o600 });
  const { findings } = await scanRoot(root);
  expect(Object.fromEntries(findings.map(({ path, fix }) => [path, fix.advice]))).toEqual({
    '/data': expect.stringContaining('served data in /srv'),
    '/nix': expect.stringContaining('Nix'),
    '/swapfile1': expect.stringContaining('swapoff'),
    '/u01': expect.stringContaining('Oracle'),
    '/usr/local/go': expect.stringContaining('Leave it where it is'),
  });
});

test('nothing that is in use, or may be, gets a delete step, and cleanup is warned of', async (context) => {
  needs(context, 'mounts');
  const root = server().directory('/tmp/private/tmp').fifo('/srv/held').fifo('/srv/idle').socket('/srv/unknown');
  const held = openSync(root.at('/srv/held'), 'r+');
  // As with PrivateTmp and PrivateNetwork, the service knows its socket by another path.
  const listen = 'require("net").createServer().listen("/mnt/live", () => console.log("ready"))';
  const script = 'mount --bind "$1" /mnt && exec "$2" -e "$3"';
  const service = spawn('unshare', [
    '--mount',
    '--net',
    'sh',
    '-c',
    script,
    'sh',
    `${root.path}/tmp/private/tmp`,
    process.execPath,
    listen,
  ]);
  onTestFinished(() => {
    service.kill();
    closeSync(held);
  });
  await once(service.stdout, 'data');

  const { findings } = await scanRoot(root);
  expect(Object.fromEntries(findings.map(({ path, message, fix }) => [path, [message, fix.remedy?.action]]))).toEqual({
    '/srv/held': [expect.stringContaining('a process has it open'), undefined],
    '/srv/idle': [expect.stringContaining('no process has it open'), 'remove'],
    '/srv/unknown': [expect.stringContaining('not known'), undefined],
    '/tmp/private/tmp/live': [expect.stringMatching(/is listening on it.*will remove it after 10 days/), undefined],
  });
});
