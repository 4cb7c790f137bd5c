import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { AGENT, run } from './support/processes.ts';

/** `launcher` is a shell command that ends by running node. */
async function scan(root, launcher = 'exec "$0"', ...args: string[]) {
  const command = [process.execPath, AGENT, 'scan', '--root', root.path, '--format', 'json', ...args];
  const { status, stdout, stderr } = await run('bash', ['-c', `${launcher} "$@"`, ...command]);
  expect(stderr).toBe('');
  expect([0, 1, 3]).toContain(status);
  return JSON.parse(stdout);
}

function rootInMemory(context, options = '') {
  const mount = privateMounts(context);
  const root = scratchRoot();
  mount(root, '', '-t', 'tmpfs', '-o', `mode=755,nr_inodes=0${options}`, 'tmpfs');
  return root.directory('/etc').directory('/usr/bin');
}

test('forty descriptors are enough for a deep and wide tree', async () => {
  const root = scratchRoot()
    .directory('/etc')
    .directory('/usr/bin')
    .file('/etc/tmpfiles.d/a.conf', 'Z /var/tmp/deep 0700\nd /var/tmp - - - 1d\n');
  root.directory('/var/tmp/deep').shell(`cd var/tmp/deep; umask 022; path=.; all=
    for level in {1..150}; do path+=/d; all+=" $path"; done
    mkdir $all; printf '%s\\n' $all | while read -r each; do echo $each/side{1..10}; done | xargs mkdir
    umask 0; for each in $all; do : > $each/side1/open; done`);
  const report = await scan(root, 'ulimit -n 40; exec "$0"');
  expect(report.gaps).toEqual([]);
  const findings = report.findings.filter(({ rule }) => rule === 'world-writable-file');
  expect(findings.reduce((sum, { details }) => sum + (details?.count ?? 1), 0)).toBe(150);
});

const CHURN = `
  const fs = require('node:fs');
  console.log('ready');
  for (const end = Date.now() + 100_000; Date.now() < end; ) {
    for (let index = 0; index < 200; index++) {
      const name = 'd' + index;
      fs.renameSync(name, 'away');
      fs.symlinkSync(process.argv[1], name);
      fs.rmSync('away/inner/file', { force: true });
      fs.writeFileSync('away/inner/file', '');
      fs.unlinkSync(name);
      fs.renameSync('away', name);
    }
  }`;

test('entries that vanish or turn into links mid-scan neither crash it nor lead it out of the root', async () => {
  const outside = scratchRoot().file('/escaped', '', { mode: 0o666 }).file('/inner/escaped', '', { mode: 0o666 });
  const root = scratchRoot()
    .directory('/etc')
    .directory('/usr/bin')
    .file('/srv/steady', '', { mode: 0o666 })
    .directory('/var/tmp');
  root.shell('umask 022; mkdir -p var/tmp/d{0..199}/inner');
  const churn = spawn(process.execPath, ['-e', `process.umask(0o22);${CHURN}`, outside.path], {
    cwd: `${root.path}/var/tmp`,
  });
  const exited = once(churn, 'exit');
  try {
    await once(churn.stdout, 'data');
    for (let round = 0; round < 3; round++) {
      const report = await scan(root);
      expect(report.gaps.filter(({ reason }) => reason !== 'changed')).toEqual([]);
      expect(report.findings.filter(({ rule }) => rule === 'world-writable-file')).toMatchObject([
        { path: '/srv/steady' },
      ]);
    }
    expect(churn.exitCode).toBeNull();
  } finally {
    churn.kill();
    await exited;
  }
});

test('200,000 findings in one directory fit in a 32 MiB heap', async (context) => {
  const root = rootInMemory(context).directory('/srv');
  root.shell(`cd srv; umask 0; seq -f '%06g-${'n'.repeat(150)}' 200000 | xargs touch`);
  const report = await scan(root, 'exec "$0" --max-old-space-size=32');
  expect(report.findings.filter(({ rule }) => rule === 'world-writable-file')).toMatchObject([
    { path: '/srv', details: { count: 200_000 } },
  ]);
});

const TMPFILES = `
L /srv/link - - - - /srv/elsewhere
Z /srv/tree 0700 bob bob
a /srv/tree/file - - - - user:bob:rw
h /srv/tree/file - - - - +d
t /srv/tree/file - - - - user.mark=1
d /var/run/app 0755
d /var/cache/app - - - 1d
d /var/tmp 1777 - - 1d
C /srv/copy - - - - /srv/tree
`;

test('a full scan changes no timestamp', async (context) => {
  const bob = { uid: 1000, gid: 1000 };
  const root = rootInMemory(context, ',strictatime')
    .file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\nbob:x:1000:1000::/home/bob:/bin/sh\n')
    .file('/etc/group', 'root:x:0:\nbob:x:1000:\n')
    .file('/etc/docker/daemon.json', '{"data-root": "/srv/docker-link"}')
    .file('/usr/lib/os-release', 'ID=debian\n')
    .symlink('/etc/os-release', '../usr/lib/os-release')
    .file('/usr/share/app.conf', TMPFILES)
    .symlink('/etc/tmpfiles.d/app.conf', '/usr/share/app.conf')
    .file('/var/lib/dpkg/status', 'Package: app\nStatus: install ok installed\nArchitecture: all\nVersion: 1\n\n')
    .file('/var/lib/dpkg/info/app.list', '/.\n/bin\n/bin/app\n')
    .file('/usr/bin/app', '', { mode: 0o777 })
    .file('/usr/bin/stray', '', { mode: 0o4755 })
    .symlink('/bin', 'usr/bin')
    .directory('/run')
    .symlink('/var/run', '/run')
    .file('/srv/tree/file', 'x')
    .symlink('/srv/tree/link', 'file')
    .symlink('/srv/link', 'tree')
    .directory('/srv/docker')
    .symlink('/srv/docker-link', 'docker')
    .file('/var/tmp/old/file', 'x')
    .file('/var/cache/app/old', 'x')
    .file('/home/bob/.config/containers/storage.conf', '', bob)
    .directory('/home/bob', { ...bob, mode: 0o777 });
  root.shell('cp /bin/true etc/program');
  // Listing moves atimes, so the names are taken once, before the times are set. stat reads no link unless it quotes one.
  const names = root.shell('find .').trim().replaceAll('\n', ' ');
  root.shell(`touch -h -d 2020-01-01 ${names}`);
  const times = () => root.shell(`stat -c '%n %.9X %.9Y %.9Z %.9W' ${names}`).split('\n');
  const before = times();

  const nextYear = new Date(Date.now() + 365 * 86_400_000).toISOString();
  const report = await scan(root, undefined, '--profile', 'hardened', '--as-of', nextYear);
  expect(times()).toEqual(before);

  expect(report.gaps).toEqual([]);
  const found = report.findings.map(({ rule, path }) => `${rule} ${path}`);
  expect(found).toEqual(
    expect.arrayContaining([
      'tmpfiles-drift /srv/link',
      'tmpfiles-drift /srv/tree/file',
      'stale-var-tmp /var/tmp/old',
      'binary-in-etc /etc/program',
      'home-permissions /home/bob',
      'unpackaged-setuid /usr/bin/stray',
    ]),
  );
  expect(report.findings.find(({ path }) => path === '/usr/bin/app').package).toBe('app');
  // This mount does record an ordinary read.
  root.shell('readlink bin');
  expect(times()).not.toEqual(before);
});
