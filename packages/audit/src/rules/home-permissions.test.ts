import { needs, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import { findingsOf, pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { serverRoot } from '../../testing/server-root.ts';
import { homePermissions as rule } from './home-permissions.ts';

beforeEach((context) => needs(context, 'root'));

const AL = { uid: 1000, gid: 1000 };
const system = () =>
  scratchRoot()
    .file('/etc/passwd', 'al:x:1000:1000::/home/al:/bin/sh\nwww:x:33:33::/var/www:/bin/sh\n')
    .file('/etc/group', 'al:x:1000:\nusers:x:100:al,bo\n')
    .directory('/var/www', { mode: 0o777 })
    .directory('/home/al', AL);

test.each([
  ['/home/al', { mode: 0o755 }, undefined],
  ['/home/al', { mode: 0o775 }, undefined],
  ['/home/al', { mode: 0o775, gid: 100 }, 'The home directory of al is writable by the group users.'],
  ['/home/al', { uid: 0 }, 'The home directory of al belongs to root.'],
  ['/home/al/.config', { mode: 0o757 }, 'The .config directory of al is writable by every user.'],
  ['/home/al/.cache', { uid: 33 }, 'The .cache directory of al belongs to www.'],
  ['/home/al/other', { uid: 0 }, undefined],
])('%s with %o', async (path, attributes, message) => {
  const findings = await findingsOf(rule, system().directory(path, { ...AL, ...attributes }));
  expect(findings).toMatchObject(message ? [{ path, message }] : []);
});

test('a private group stops being one with a second member', async () => {
  const root = system().set('/home/al', { mode: 0o770 }).file('/etc/group', 'al:x:1000:www\n');
  expect(await findingsOf(rule, root)).toMatchObject([
    { fix: { command: expect.stringContaining(`&& chmod g-w -- ${root.path}/home/al`) } },
  ]);
});

test('follows no link of the user’s', async () => {
  expect(await pathsFoundBy(rule, system().symlink('/home/al/.local', '/var/www'))).toEqual([]);
});

test('offers no command for a home that is someone else’s directory', async () => {
  const [{ fix }] = await findingsOf(rule, system().set('/home/al', { uid: 0, mode: 0o1777 }));
  expect(fix.command).toBeUndefined();
});

test('leaves a home on a dead FUSE mount alone', async (context) => {
  privateMounts(context);
  const root = system();
  // With its device closed, any call on the mount fails, and would show as a gap.
  root.shell('mount -i -t fuse.sshfs -o fd=3,rootmode=40000,user_id=0,group_id=0 dead home/al 3<>/dev/fuse');
  try {
    expect(await scanRoot(root, { rules: [rule] })).toMatchObject({
      findings: [],
      gaps: [],
      skipped: [{ path: '/home/al' }],
    });
  } finally {
    root.shell('umount --lazy --no-canonicalize "$PWD/home/al"');
  }
});

test.for(['/usr/sbin', '/tmp', '/srv'])('advises another home instead of %s', async (home, context) => {
  needs(context, 'root');
  const root = serverRoot().file('/etc/passwd', `carol:x:1002:1002::${home}:/bin/sh\n`);
  const [{ fix }] = await findingsOf(rule, root);
  expect(fix).toEqual({ advice: expect.stringContaining('Make another home for carol') });
});

test.for([
  ['Match User bob\n ChrootDirectory %h', ['/home/alice']],
  ['Match Group dev User !alice,*\n ChrootDirectory /home/%u', ['/home/alice']],
  ['Include conf.d/*.conf', ['/home/bob']],
  ['ChrootDirectory %h\nMatch User bob\n ChrootDirectory none', ['/home/bob']],
  ['ChrootDirectory /srv/jail', ['/home/alice', '/home/bob']],
  ['# ChrootDirectory %h', ['/home/alice', '/home/bob']],
])('with %j, of two homes that root owns it reports %j', async ([settings, expected], context) => {
  needs(context, 'root');
  const root = serverRoot()
    .set('/home/alice', { uid: 0 })
    .set('/home/bob', { uid: 0 })
    .file('/etc/ssh/sshd_config', settings)
    .file('/etc/ssh/conf.d/sftp.conf', 'match user a*\nchrootdirectory="%h"\n');
  expect((await findingsOf(rule, root)).map(({ path }) => path)).toEqual(expected);
});
