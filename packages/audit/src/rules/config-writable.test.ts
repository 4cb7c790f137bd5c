import { needs } from '@hierwatch/linux/testing';
import { beforeEach, describe, expect, test } from 'vitest';
import { accessOf } from '../../testing/fix-script.ts';
import { findingsOf, pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { faultsAfterFixing, faultsIn, serverRoot, summaryOf } from '../../testing/server-root.ts';
import { configWritable as rule } from './config-writable.ts';

beforeEach((context) => needs(context, 'root', 'setfacl'));

function after(script: string) {
  const root = serverRoot();
  root.shell(`umask 022; ${script}`);
  return root;
}

test('a healthy server has no fault', async () => {
  expect(await faultsIn(serverRoot())).toEqual([]);
});

test.each([
  ['chown 1000 etc/sudoers', '/etc/sudoers'],
  ['chown 104 etc/passwd', '/etc/passwd'],
  ['chown 1000 etc/cron.d', '/etc/cron.d'],
  ['chown 1000 boot', '/boot'],
  ['chown 1000 var/lib/dpkg/info', '/var/lib/dpkg/info'],
  ['chown 1000 var', '/var'],
  ['chown 1000 home', '/home'],
  ['chown 1000 etc/alternatives', '/etc/alternatives'],
  ['chown 1000 root/.ssh/authorized_keys', '/root/.ssh/authorized_keys'],
  ['install -o 1000 -m 644 /dev/null etc/systemd/system/a.service', '/etc/systemd/system/a.service'],
  ['install -o 1000 -m 644 /dev/null etc/ld.so.preload', '/etc/ld.so.preload'],
  ['install -D -o 1000 -m 644 /dev/null etc/udev/rules.d/9.rules', '/etc/udev/rules.d/9.rules'],
  ['install -D -o 1000 -m 644 /dev/null etc/apt/apt.conf.d/9', '/etc/apt/apt.conf.d/9'],
  ['chgrp 2000 etc/pam.d/sudo; chmod g+w etc/pam.d/sudo', '/etc/pam.d/sudo'],
  ['sed -i s/^root:x:0:/\\&bob/ etc/group; chmod g+w etc/crontab', '/etc/crontab'],
  ['setfacl -m u:1000:rwx etc/sudoers.d', '/etc/sudoers.d'],
  ['setfacl -m g:2000:rw etc/crontab', '/etc/crontab'],
  ['setfacl -d -m u:1000:rw etc/profile.d', '/etc/profile.d'],
  ['setfacl -m u:1000:rw home/bob/.bashrc', '/home/bob/.bashrc'],
  [
    'echo AuthorizedKeysFile /etc/ssh/keys/%u > etc/ssh/sshd_config; install -D -o 1000 /dev/null etc/ssh/keys/bob',
    '/etc/ssh/keys/bob',
  ],
  ['chown -R 1000 etc', '/etc'],
  ['chown -R 1000:1000 etc', '/etc'],
  ['chown -R 1000 var/lib/dpkg', '/var/lib/dpkg'],
  ['setfacl -R -m u:1000:rwX,d:u:1000:rwX etc/cron.d', '/etc/cron.d'],
  ['install -o 1000 /dev/null opt/job; ln -s /opt/job etc/cron.d/linked', '/opt/job'],
])('after %s, the one fault is %s, and the fix script mends it', async (script, path) => {
  const root = after(script);
  expect(summaryOf(await faultsIn(root))).toEqual([`config-writable high ${path}`]);
  expect(await faultsAfterFixing(root)).toEqual([]);
});

test.each([
  'chown -R 1000 etc/postgresql',
  'chmod 400 etc/passwd etc/crontab; chmod 700 etc/cron.d boot',
  'chgrp 2000 etc/crontab',
  'chmod g+w etc/crontab home/bob/.bashrc',
  'setfacl -m u:1000:rw,m::r etc/crontab; setfacl -d -m u:1000:r etc/cron.d',
  'install -o 1000 /dev/null root/download',
  'ln -s /dev/null etc/systemd/system/masked.service; ln -s . boot/boot; ln -s loop etc/cron.d/loop',
  'mkdir -p etc/polkit-1; install -d -o 105 -m 700 etc/polkit-1/rules.d',
  'install -D -o 104 /dev/null etc/default/postgres',
  'echo AuthorizedKeysFile /etc/ssh/keys/%u > etc/ssh/sshd_config; install -D -o 1000 -m 600 /dev/null etc/ssh/keys/alice',
  'echo www-data:x:33:33::/:/bin/false >> etc/passwd; install -D -o 33 -m 400 /dev/null etc/nginx/.htpasswd',
  'install -d -o 104 var/cache/apt/archives/partial',
])('%s is no finding', async (script) => {
  expect(await pathsFoundBy(rule, after(script))).toEqual([]);
});

describe('what root is told to run', () => {
  const unit = (text: string) => ['/etc/systemd/system/a.service', `[Service]\n${text}\n`];
  const withJob = ([file, text]: string[]) =>
    serverRoot().file('/opt/app/job', '', { mode: 0o755, uid: 1000 }).file(file, text, { mode: 0o755 });

  test.each([
    unit('ExecStart=/opt/app/job'),
    unit('ExecStart=-/usr/bin/python3 -u \\\n  "/opt/app/job"'),
    unit('WorkingDirectory=/opt/app\nExecStart=/bin/sh job'),
    unit("ExecStart=/bin/sh -c 'true && /opt/app/job'"),
    unit('User=postgres\nExecStartPre=+/opt/app/job'),
    unit('Environment=A=b LD_LIBRARY_PATH=/opt/app'),
    ['/etc/systemd/system/a@app.service', 'ExecStart=/opt/%i/job\n'],
    ['/etc/init.d/a', 'case $1 in\nstart) /opt/app/job ;;\nesac\n'],
    ['/etc/sudoers.d/a', 'bob ALL=(root) NOPASSWD: /opt/app/*\n'],
    ['/etc/cron.d/a', 'BASH_ENV=/opt/app/job\n'],
    ['/etc/logrotate.conf', 'include /opt/app\n'],
    ['/etc/nginx/nginx.conf', 'include /opt/app/job;\n'],
    unit('EnvironmentFile=-/opt/app/job'),
    ['/etc/cron.d/a', '5 * * * * root flock -n /run/a.lock /opt/app/job >/dev/null\n'],
    ['/etc/cron.d/a', '@reboot root cd /opt/app && ./job\n'],
    ['/etc/cron.d/a', 'PATH=/opt/app:/usr/bin\n'],
    ['/etc/cron.daily/a', '#!/bin/sh\nAPP=/opt/app\n$APP/job\n'],
    ['/var/spool/cron/crontabs/root', '0 1 * * * /opt/app/job\n'],
    ['/etc/sudoers.d/a', 'Cmnd_Alias JOB = /opt/app/job\nbob ALL=(root) NOPASSWD: /bin/ls, JOB\n'],
    ['/etc/sudoers.d/a', '#includedir /opt/app\n'],
    ['/etc/ld.so.conf.d/a.conf', '/opt/app\n'],
    ['/etc/ld.so.preload', '/opt/app/job\n'],
    ['/etc/pam.d/a', 'session optional pam_exec.so /opt/app/job\n'],
    ['/etc/udev/rules.d/a.rules', 'ACTION=="add", RUN+="/opt/app/job %k"\n'],
    ['/etc/apt/apt.conf.d/a', 'DPkg::Post-Invoke {"/opt/app/job";};\n'],
    ['/etc/logrotate.d/a', '/var/log/a {\n postrotate\n  /opt/app/job\n endscript\n}\n'],
    ['/etc/ssh/sshd_config', 'AuthorizedKeysFile .ssh/authorized_keys /opt/app/job\n'],
    ['/etc/profile.d/a.sh', '[ -f /opt/app/job ] && . /opt/app/job\n'],
    ['/root/.bashrc', 'source /opt/app/job\n'],
  ])('%s with %j leads to the file', async (...config) => {
    expect(await findingsOf(rule, withJob(config))).toMatchObject([
      { path: '/opt/app/job', source: { file: config[0] } },
    ]);
  });

  test.each([
    unit('User=alice\nExecStart=/opt/app/job'),
    unit('DynamicUser=yes\nExecStart=/opt/app/job'),
    unit('ExecStart=/usr/bin/cat /opt/app/job'),
    unit('ExecStart=/opt/app/job\nExecStart=\nExecStart=/bin/true'),
    ['/etc/cron.d/a', '5 * * * * alice /opt/app/job\n# 5 * * * * root /opt/app/job\n'],
    ['/etc/cron.d/a', '5 * * * * root su alice -c /opt/app/job\n'],
    ['/etc/sudoers.d/a', 'bob ALL=(alice) /opt/app/job\n'],
    ['/etc/logrotate.d/a', '/opt/app/job {\n weekly\n}\n'],
  ])('%s with %j does not', async (...config) => {
    expect(await pathsFoundBy(rule, withJob(config))).toEqual([]);
  });

  test('a drop-in changes the user of an enabled unit', async () => {
    const root = withJob(['/usr/lib/systemd/system/a.service', 'ExecStart=/opt/app/job\n']);
    root.symlink('/etc/systemd/system/multi-user.target.wants/a.service', '/usr/lib/systemd/system/a.service');
    expect(await pathsFoundBy(rule, root)).toEqual(['/opt/app/job']);
    root.file('/etc/systemd/system/a.service.d/user.conf', 'User=alice\n');
    expect(await pathsFoundBy(rule, root)).toEqual([]);
  });

  test('a directory on the way is one finding, and keeps its owner', async () => {
    const root = withJob(unit('ExecStart=/opt/app/job')).set('/opt/app', { uid: 1000 });
    root.symlink('/etc/cron.d/linked', '../../opt/app/job');
    const findings = await findingsOf(rule, root);
    expect(findings).toMatchObject([
      { path: '/opt/app', fix: { advice: expect.stringMatching(/^Move \/opt\/app\/job/) } },
    ]);
    expect(findings[0].fix.remedy).toBeUndefined();
  });

  test('in a sticky directory, a name is safe only while root has it', async () => {
    const root = withJob(unit('ExecStart=/tmp/job'));
    expect(await findingsOf(rule, root)).toMatchObject([
      { path: '/tmp/job', message: expect.stringContaining('created by every user') },
    ]);
    expect(await pathsFoundBy(rule, root.file('/tmp/job'))).toEqual([]);
  });
});

test('a trusted directory that is a link is judged where it leads', async () => {
  const root = after('mv etc/cron.d srv/cron; ln -s /srv/cron etc/cron.d; chown 1000 srv/cron/job');
  expect(await pathsFoundBy(rule, root)).toEqual(['/srv/cron/job']);
});

test('a planted link cannot aim the fix at the file of another account', async () => {
  const root = after('chown 1000 etc/cron.d; install -o 104 /dev/null srv/data; ln -s /srv/data etc/cron.d/trap');
  await faultsAfterFixing(root);
  expect([accessOf(root, '/etc/cron.d'), accessOf(root, '/srv/data')]).toEqual(['755 0:0', '755 104:0']);
});

test('a recursive fix leaves alone what root does not trust', async () => {
  const root = after('install -d -o 1000 var/lib/app; chown 1000 var/lib var/lib/dpkg var/lib/dpkg/status');
  expect(await pathsFoundBy(rule, root)).toEqual(['/var/lib']);
  expect(await faultsAfterFixing(root)).toEqual([]);
  expect(accessOf(root, '/var/lib/app')).toBe('755 1000:0');
});

test("a user's keys that another user owns go back to that user, by a command in the advice", async () => {
  const root = after('chown -R 1000 home/bob/.ssh');
  const findings = await faultsIn(root);
  expect(summaryOf(findings)).toEqual(['config-writable high /home/bob/.ssh']);
  root.shell(findings[0].fix.advice.split('access: ')[1]);
  expect(await faultsIn(root)).toEqual([]);
});

test("a container runtime's socket counts only when it is open to all", async () => {
  const root = serverRoot().socket('/run/docker.sock', { mode: 0o660, gid: 2000 });
  expect(await pathsFoundBy(rule, root)).toEqual([]);
  expect(await pathsFoundBy(rule, root.set('/run/docker.sock', { mode: 0o666 }))).toEqual(['/run/docker.sock']);
});

test('with this rule off, the others report what it would have stood for', async () => {
  const { findings } = await scanRoot(after('chown -R 1000 etc'), {
    ruleSettings: { 'config-writable': { enabled: false } },
  });
  expect(summaryOf(findings)).toEqual(
    expect.arrayContaining(['secret-readable high /etc/shadow', 'system-path-writable high /usr/bin/awk']),
  );
});

test('a nested root is judged too', async () => {
  const root = after('mkdir -p srv/c/{etc,usr}; touch srv/c/etc/{os-release,sudoers}; chown 1000 srv/c/etc/sudoers');
  expect(await pathsFoundBy(rule, root)).toEqual(['/srv/c/etc/sudoers']);
});

test('the fix keeps the access that cron needs in its spool', async () => {
  const root = after('echo crontab:x:106: >> etc/group; install -d -g 106 -m 1732 var/spool/cron/crontabs');
  expect(await faultsAfterFixing(root)).toEqual([]);
  expect(accessOf(root, '/var/spool/cron/crontabs')).toBe('1730 0:106');
});

test("an open mode is low in a user's closed home", async () => {
  const findings = await findingsOf(rule, after('chmod 700 home/bob; chmod 666 home/bob/.bashrc'));
  expect(summaryOf(findings)).toEqual(['config-writable low /home/bob/.bashrc']);
});

test('a program that a recursive fix leaves alone has a finding of its own', async () => {
  const root = after(
    'install -D /dev/null var/app/job; echo "@daily root /var/app/job" > etc/crontab; chown -R 1000 var',
  );
  expect(await pathsFoundBy(rule, root)).toEqual(['/var', '/var/app']);
});
