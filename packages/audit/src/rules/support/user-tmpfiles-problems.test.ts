import { Accounts, loginUsers } from '@hierwatch/linux';
import { needs, openTree, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { readUserConfigs } from '@hierwatch/tmpfiles';
import { expect, test } from 'vitest';
import { scanRoot } from '../../../testing/index.ts';
import { tmpfilesInvalid } from '../tmpfiles-invalid.ts';

const OWN = '/home/al/.config/user-tmpfiles.d';
const scanOf = (root) => scanRoot(root, { rules: [tmpfilesInvalid] });

function rootWithUsers() {
  return scratchRoot()
    .file('/etc/passwd', 'al:x:4001:4001::/home/al:/bin/sh\nbo:x:4002:4002::/home/bo:/bin/bash\n')
    .file('/etc/group', 'staff:x:4001:\n')
    .file('/etc/private/shadow.conf', 'd SECRET\n', { mode: 0o600 })
    .directory('/home/al')
    .directory('/home/bo');
}

function configsOf(root, systemdVersion = 252) {
  const tree = openTree(root);
  return readUserConfigs(tree, new Accounts(tree), { systemdVersion });
}

test('login users are root, and those in range with a shell and a home', () => {
  const passwd = ['root:x:0:0::/h:/bin/sh', 'low:x:499:1::/h:/bin/sh', 'in:x:500:1::/h:', 'high:x:601:1::/h:/bin/sh'];
  passwd.push('locked:x:501:1::/h:/usr/sbin/nologin', 'homeless:x:502:1::/none:/bin/sh');
  const root = scratchRoot().directory('/h').file('/etc/passwd', passwd.join('\n'));
  const tree = openTree(root.file('/etc/login.defs', '#UID_MIN 1\nUID_MIN\t 500\nUID_MAX 600\n'));
  expect(loginUsers(tree, new Accounts(tree)).map(({ name }) => name)).toEqual(['root', 'in']);
});

test.for([
  [252, '/home/al/.config'],
  [254, '/home/al/.local/state'],
] as const)('specifiers on systemd %s', ([version, state]) => {
  const root = rootWithUsers().file(`${OWN}/a.conf`, 'f /a - - - - %h %u %U %g %G %t %C %S %L');
  expect(configsOf(root, version)[0].config.boot.lines[0].argument).toBe(
    `/home/al al 4001 staff 4001 /run/user/4001 /home/al/.cache ${state} ${state}/log`,
  );
});

test('each directory overrides the next', () => {
  const bases = [
    '/etc/xdg',
    '/home/al/.config',
    '/run/user/4001',
    '/home/al/.local/share',
    '/usr/local/share',
    '/usr/share',
  ];
  const root = rootWithUsers();
  for (const [index, base] of [...bases.entries()].reverse()) {
    root.file(`${base}/user-tmpfiles.d/a.conf`, `d /${index}`);
    expect(configsOf(root)[0].config.boot.lines).toMatchObject([{ path: `/${index}` }]);
  }
});

test('a bad line is low and names its user; a shared one is reported once', async () => {
  const root = rootWithUsers().file(`${OWN}/a.conf`, 'd a').file('/usr/share/user-tmpfiles.d/b.conf', 'd %h/b 9');
  expect((await scanOf(root)).findings).toMatchObject([
    { path: `${OWN}/a.conf`, severity: 'low', message: expect.stringContaining('the user al') },
    { path: '/usr/share/user-tmpfiles.d/b.conf', severity: 'low', message: expect.stringContaining('every user') },
  ]);
});

const inOwn = (script) => `mkdir -p .${OWN}; cd .${OWN}; ${script}`;
test.for([
  ['a symlink', inOwn('ln -s /etc/private/shadow.conf a.conf'), [`${OWN}/a.conf`], 0],
  [
    'a symlinked ~/.config',
    'ln -s /etc/private home/al/.config; ln -s . etc/private/user-tmpfiles.d',
    ['/home/al/.config'],
    0,
  ],
  ['a hard link', inOwn('ln ../../../../etc/private/shadow.conf a.conf'), [], 1],
  ['a closed directory', inOwn('echo d SECRET > a.conf; chmod 700 ..'), [], 1],
  ['a FIFO and a directory', inOwn('mkfifo a.conf; mkdir b.conf'), [], 2],
  ['a huge file', inOwn('truncate -s 8G a.conf'), [], 1],
  ['many files', inOwn('touch {1..65}.conf'), [], 1],
  ['many bad lines', inOwn('seq -f "d %g" 5000 > a.conf'), [], 21],
] as const)('%s gives nothing away, and leaves the scan complete', async ([, script, skipped, findings]) => {
  const root = rootWithUsers();
  root.shell(script);
  const report = await scanOf(root);
  expect(JSON.stringify(report)).not.toMatch(/SECRET|shadow/);
  expect(report).toMatchObject({ complete: true, skipped: skipped.map((path) => ({ path })) });
  expect(report.findings.map(({ severity }) => severity)).toEqual(Array(findings).fill('low'));
});

test('a private file is read for its owner, but not one that an ACL denies', async (context) => {
  needs(context, 'root', 'setfacl');
  const root = rootWithUsers().file(`${OWN}/a.conf`, 'd mine', { uid: 4001, mode: 0o600 });
  root.file(`${OWN}/b.conf`, 'd SECRET').shell(`setfacl -m u:4001:- .${OWN}/b.conf`);
  expect((await scanOf(root)).findings.map(({ observed }) => observed)).toEqual([
    'The path "mine" is not absolute.',
    'Not read: the user al may lack the right to read it.',
  ]);
});

test('a home on a mount that holds no local files is left alone', (context) => {
  const mount = privateMounts(context);
  const root = rootWithUsers().directory('/home/al/.config');
  mount(root, '/home/al/.config', '-t', 'proc', 'none');
  expect(configsOf(root)[0].config).toMatchObject({ files: [], unseen: [] });
});
