// One host's life with the .deb files, from installation to purge. Each test goes on from the one before.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ScratchRoot, unmet } from '@hierwatch/linux/testing';
import { afterAll, beforeAll, beforeEach, expect, onTestFailed, test } from 'vitest';
import { bootRoot, eventually } from './support/booted-root.ts';
import { DEB as ARCH, buildPackages, PACKAGING_TOOLS } from './support/packages.ts';
import { REPOSITORY } from './support/processes.ts';

const missing = unmet('root', 'mounts', 'mmdebstrap', 'systemd-nspawn', 'nsenter', ...PACKAGING_TOOLS);
const URL = 'http://127.0.0.1:7780';

let packages: ScratchRoot;
let host: Awaited<ReturnType<typeof bootRoot>>;
let viewer: string;
let filesBefore: string[];

const build = (...args: string[]) => buildPackages(packages.path, ['--arch', ARCH, ...args]);
const api = async (path: string) =>
  JSON.parse(await host.shell(`curl -fsS -H 'Authorization: Bearer ${viewer}' '${URL}/api/v1/${path}'`));
const lastReport = async () =>
  JSON.parse(await host.shell('curl -fsS --unix-socket /run/hierwatch-agent/agent.sock http://agent/api/v1/report'));
const agentPid = () => host.shell('systemctl show --value -p MainPID hierwatch-agent');
const named = (findings) => findings.map(({ rule, path, severity }) => `${rule} ${path} ${severity}`).sort();

/** Apart from the packages, the journal and the server's database. */
async function listFiles() {
  const others = '-path /mnt -prune -o -path /var/log/journal -prune -o -path /var/lib/hierwatch-server -prune';
  return (await host.shell(`find / -xdev ${others} -o -print; find /run /tmp -name '*hierwatch-agent*'`)).split('\n');
}

async function scanAndDeliver() {
  const scans = (await api('scans')).items.length;
  await eventually(() => host.shell('hierwatch-agent scan-now'));
  await eventually(async () => expect((await api('scans')).items.length).toBeGreaterThan(scans));
  return lastReport();
}

beforeAll(async () => {
  if (missing) return;
  packages = new ScratchRoot();
  const building = build('--only', 'agent.deb,server.deb', '--version', '1.0.0');
  building.catch(() => undefined);
  host = await bootRoot(packages.path);
  await building;
}, 1_200_000);

beforeEach((context) => {
  if (missing) context.skip(missing);
  onTestFailed(async () => console.error((await host.attempt("journalctl -n 40 -u 'hierwatch-*'")).stdout));
});

afterAll(async () => {
  await host?.stop();
  packages?.remove();
});

test('the server installs on a host without Node.js, and runs as its own user', async () => {
  expect((await host.attempt('command -v node nodejs npm')).stdout).toBe('');
  await host.shell(`dpkg -i /mnt/hierwatch-server_1.0.0_${ARCH}.deb`);
  // With Type=notify, the installation has waited for it.
  await host.shell(`curl -fsS ${URL}/readyz`);

  expect(await host.shell(`curl -fsS ${URL}/sign-in`)).toContain('Sign in');
  expect(await host.shell('systemctl is-enabled hierwatch-server')).toBe('enabled');
  expect(await host.shell('stat -c %U /proc/$(systemctl show --value -p MainPID hierwatch-server)')).toBe(
    'hierwatch-server',
  );
  expect(await host.shell('stat -c %U:%G:%a /etc/hierwatch/server.toml')).toBe('root:hierwatch-server:640');
});

test('an admin command leaves no file of root, and without root it refuses', async () => {
  await host.shell('systemctl stop hierwatch-server; rm /var/lib/hierwatch-server/hierwatch.db*');
  viewer = await host.shell('cd /root; hierwatch-server token create --role viewer');
  expect(await host.shell('find /var/lib/hierwatch-server -printf "%u\\n" | sort -u')).toBe('hierwatch-server');
  await host.shell('systemctl start hierwatch-server');
  expect((await eventually(() => api('hosts'))).items).toEqual([]);

  const unprivileged = await host.attempt('runuser -u nobody -- hierwatch-server token create --role admin');
  expect(unprivileged).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('server.toml') });
});

test('the command of add-host installs and enrols the agent, and Hierwatch gives no finding', async () => {
  filesBefore = await listFiles();
  expect(await host.shell(await host.shell('hierwatch-server add-host'))).toContain('this host is enrolled');
  expect(await host.shell('systemctl is-enabled hierwatch-agent; ls /etc/hierwatch')).toMatch(/^enabled(?!.*token)/s);
  await eventually(async () => expect((await api('scans')).items).toHaveLength(1));

  const report = await lastReport();
  expect(report.gaps).toEqual([]);
  expect(named([...report.findings, ...report.exempted]).filter((line) => line.includes('hierwatch'))).toEqual([]);
  expect(named(report.findings).filter((line) => !line.endsWith(' low'))).toEqual([]);
  expect((await api('hosts')).items).toMatchObject([{ state: 'compliant' }]);
});

test('faults in the real /var/tmp, /srv and /home arrive at the server, and no atime moves', async () => {
  await host.shell(`
    mknod /var/tmp/planted c 1 3
    install -m 666 /dev/null /srv/planted
    install -d -m 700 -o nobody /home/private
    install -m 666 -o nobody /dev/null /home/private/planted
    ln -s /srv/planted /home/private/link
    touch -h -a -d @1000000000 /home/private/link /home/private`);
  await scanAndDeliver();

  const planted = (await api('findings?limit=1000')).items.filter(({ path }) => path.endsWith('/planted'));
  expect(planted.map(({ rule, path }) => `${rule} ${path}`).sort()).toEqual([
    'device-outside-dev /var/tmp/planted',
    'world-writable-file /home/private/planted',
    'world-writable-file /srv/planted',
  ]);
  expect(await host.shell('stat -c %X /home/private /home/private/link')).toBe('1000000000\n1000000000');
});

test('the service finds just what a plain scan finds, mount options included', async () => {
  await host.shell(`
    mount -t tmpfs -o mode=1777,suid,dev,exec tmpfs /var/tmp
    mknod /tmp/planted c 1 3
    echo text > /dev/planted
    echo 'profile = "hardened"' >> /etc/hierwatch/agent.toml
    systemctl reload hierwatch-agent`);
  const service = await scanAndDeliver();
  const plain = JSON.parse((await host.attempt('hierwatch-agent scan --format json')).stdout);
  await host.shell('umount /var/tmp');

  expect(service.findings).toEqual(plain.findings);
  expect(service).toMatchObject({ rules: plain.rules, skipped: plain.skipped, gaps: plain.gaps, complete: true });
  expect(named(service.findings).join('\n')).toMatch(
    /device-outside-dev \/tmp\/planted.*file-in-dev \/dev\/planted.*tmp-mount-options \/var\/tmp/s,
  );
  expect(named(service.findings).filter((line) => line.includes('hierwatch'))).toEqual([]);
  expect(await host.shell(`readlink /proc/${await agentPid()}/ns/mnt`)).toBe(
    await host.shell('readlink /proc/1/ns/mnt'),
  );
});

test('under the unit, a filtered call fails with EPERM, and the view that keeps a symlink’s atime works', async () => {
  const unit = readFileSync(join(REPOSITORY, 'packaging/agent/hierwatch-agent.service'), 'utf8');
  const properties = unit.match(/^(SystemCall|Capability|Restrict).*/gm).map((line) => `-p '${line}'`);
  host.root.file(
    '/root/calls.cjs',
    `const koffi = require('/usr/lib/hierwatch-agent/node_modules/koffi');
    const libc = koffi.load('libc.so.6');
    const view = libc.func('int open_tree(int, str, int)')(-100, '/srv', 1);
    const readOnly = Buffer.alloc(32).fill(1, 0, 1);
    const set = libc.func('int mount_setattr(int, str, int, void *, size_t)')(view, '', 0x1000, readOnly, 32);
    const mount = libc.func('int mount(str, str, str, long, void *)')('tmpfs', '/srv', 'tmpfs', 0, null);
    console.log(JSON.stringify({ set, mount, errno: koffi.errno() }));`,
  );
  const probe = `systemd-run --quiet --pipe ${properties.join(' ')} /usr/lib/hierwatch-agent/node /root/calls.cjs`;
  expect(JSON.parse(await host.shell(`${probe}; rm /root/calls.cjs`))).toEqual({ set: 0, mount: -1, errno: 1 });
});

test('an upgrade restarts the service, and keeps its identity and settings', async () => {
  await build('--only', 'agent.deb', '--version', '1.0.1');
  const [{ id }] = (await api('hosts')).items;
  const before = await agentPid();
  await host.shell(`dpkg -i /mnt/hierwatch-agent_1.0.1_${ARCH}.deb`);

  expect([before, '0']).not.toContain(await agentPid());
  expect(await scanAndDeliver()).toMatchObject({ profile: 'hardened' });
  expect((await api('hosts')).items).toMatchObject([{ id }]);
});

test('both units are of Type=notify, outlive a reload without /bin/kill, and log warnings as such', async () => {
  const show = () => host.shell('systemctl show --value -p Type -p MainPID hierwatch-agent hierwatch-server');
  const before = await show();
  expect(before.match(/notify/g)).toHaveLength(2);
  await host.shell('mv /bin/kill /root; systemctl reload hierwatch-agent hierwatch-server; mv /root/kill /bin');
  await host.shell(`curl -s -H 'Authorization: Bearer hwt_old' ${URL}/api/v1/hosts`);
  await eventually(async () => {
    expect(await host.shell('journalctl -p warning..warning -o cat -u hierwatch-server')).toMatch(
      /^\{.*does not know the token/m,
    );
  });
  expect(await show()).toBe(before);
});

test('status finds nothing wrong', async () => {
  expect(await host.shell('hierwatch-agent status')).toMatch(/^Daemon: +running/m);
});

test('removal stops the agent and keeps its key, and a purge leaves nothing', async () => {
  const pid = await agentPid();
  await host.shell('dpkg --remove hierwatch-agent');
  expect((await host.attempt(`test -e /proc/${pid}`)).status).toBe(1);
  expect(await host.shell('ls /var/lib/hierwatch-agent')).not.toBe('');

  await host.shell('dpkg --purge hierwatch-agent; rm -r /home/private /srv/planted /var/tmp/planted');
  expect((await listFiles()).sort()).toEqual(filesBefore.sort());
});

test('a purge of the server keeps only the audit history, and says so', async () => {
  expect(await host.shell('dpkg --purge hierwatch-server')).toContain('kept in /var/lib/hierwatch-server');
  expect((await listFiles()).filter((path) => path.includes('hierwatch'))).toEqual([]);
  expect(await host.shell('ls /var/lib/hierwatch-server')).toContain('hierwatch.db');
});
