import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import { findingsOf, pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { faultsAfterFixing, serverRoot } from '../../testing/server-root.ts';
import { systemPathWritable as rule } from './system-path-writable.ts';

beforeEach((context) => needs(context, 'root'));

const system = () =>
  scratchRoot()
    .file('/etc/passwd', 'daemon:x:1:1::/:\nal:x:1000:1000::/home/al:\n')
    .file('/etc/group', 'staff:x:50:\nal:x:1000:\n')
    .file('/usr/bin/ls')
    .symlink('/bin', 'usr/bin');

test.each([
  ['/usr/bin/x', { mode: 0o755 }, false],
  ['/usr/bin/x', { mode: 0o775 }, false],
  ['/usr/bin/x', { mode: 0o755, gid: 1000 }, false],
  ['/usr/bin/x', { mode: 0o775, gid: 1000 }, true],
  ['/usr/bin/x', { mode: 0o555, uid: 1000 }, true],
  ['/usr/local/lib/a/b.so', { mode: 0o646 }, true],
  ['/usr/binx/x', { uid: 1000 }, false],
  ['/usr/x', { uid: 1000 }, false],
])('%s with %o fails: %s', async (path, attributes, fails) => {
  expect(await pathsFoundBy(rule, system().file(path, '', attributes))).toEqual(fails ? [path] : []);
});

test.each(['/', '/usr', '/usr/bin'])('judges the directory %s', async (path) => {
  expect(await pathsFoundBy(rule, system().set(path, { uid: 1000 }))).toEqual([path]);
});

test('a subtree is one finding, unless something in it lets another in', async () => {
  const root = system().file('/usr/lib/app/a/b').file('/usr/lib/app/a/c');
  root.shell('chown -R 1000 usr/lib/app; chown 1 usr/lib/app/a/c');
  const findings = await findingsOf(rule, root);
  expect(findings.map(({ path }) => path)).toEqual(['/usr/lib/app', '/usr/lib/app/a/c']);
  expect(findings[0].fix.command).toBeUndefined();
});

test('a chmod is offered where the mode is the whole fault', async () => {
  const [{ fix }] = await findingsOf(rule, system().file('/usr/bin/x', '', { mode: 0o777, gid: 1000 }));
  expect(fix.command).toMatch(/ && chmod go-w -- \S+\/usr\/bin\/x$/);
});

test('an ACL counts as far as its mask allows', async (context) => {
  needs(context, 'setfacl');
  const root = system().file('/usr/bin/a').file('/usr/bin/masked').file('/usr/bin/mask-only', '', { gid: 1000 });
  root.shell('cd usr/bin; setfacl -m u:1000:rw a; setfacl -m u:1000:rw,m::r masked; setfacl -m u:1:r,m::rw mask-only');
  expect(await findingsOf(rule, root)).toMatchObject([
    { path: '/usr/bin/a', message: expect.stringContaining('the user al (by an ACL)') },
  ]);
});

test('follows links to where they lead, and through what', async () => {
  const root = system()
    .directory('/home/al', { uid: 1000 })
    .directory('/tmp', { mode: 0o1777 })
    .file('/home/al/tool')
    .file('/opt/tool')
    .file('/tmp/roots')
    .symlink('/home/al/back', '/usr/bin/ls')
    .symlink('/etc/alternatives/a', '/home/al/tool')
    .symlink('/usr/bin/a', '/etc/alternatives/a')
    .symlink('/usr/bin/b', '../../home/al/back')
    .symlink('/usr/bin/c', '/tmp/absent')
    .symlink('/usr/lib/d.so.1', '/home/al/tool')
    .symlink('/usr/bin/fine', '/opt/tool')
    .symlink('/usr/bin/shielded', '/tmp/roots')
    .symlink('/usr/bin/loop', '/usr/bin/loop')
    .symlink('/usr/bin/X11', '.');
  expect(await pathsFoundBy(rule, root)).toEqual(['/usr/bin/a', '/usr/bin/b', '/usr/bin/c', '/usr/lib/d.so.1']);
});

test('what Debian ships is exempted, and only as it ships it', async () => {
  const root = system()
    .directory('/usr/local', { mode: 0o2775, gid: 50 })
    .directory('/usr/local/bin', { mode: 0o2775, gid: 50 })
    .file('/usr/bin/at', '', { mode: 0o6755, uid: 1, gid: 1 })
    .file('/var/lib/dpkg/status', 'Package: at\n')
    .file('/var/lib/dpkg/info/at.list', '/usr/bin/at\n');
  expect(await scanRoot(root, { rules: [rule] })).toMatchObject({
    findings: [],
    exempted: [{ path: '/usr/bin/at' }, { path: '/usr/local' }],
  });
  root.file('/etc/group', 'staff:x:50:al\n').file('/var/lib/dpkg/info/at.list');
  expect(await pathsFoundBy(rule, root)).toEqual(['/usr/bin/at', '/usr/local']);
});

test('links that lead through one place are one finding, on that place', async () => {
  const root = system().directory('/opt/node', { uid: 1000 });
  for (const name of ['node', 'npm']) root.file(`/opt/node/${name}`).symlink(`/usr/bin/${name}`, `/opt/node/${name}`);
  expect(await pathsFoundBy(rule, root)).toEqual(['/opt/node']);
});

test('MariaDB may own the directory of its PAM helper, while that is closed to all others', async () => {
  const path = '/usr/lib/mysql/plugin/auth_pam_tool_dir';
  const root = system().file('/etc/passwd', 'mysql:x:110:110::/:\n').directory(path, { uid: 110, mode: 0o700 });
  expect(await scanRoot(root, { rules: [rule] })).toMatchObject({ findings: [], exempted: [{ path }] });
  expect(await pathsFoundBy(rule, root.set(path, { mode: 0o755 }))).toEqual([path]);
});

test('the fix takes commands from a person, and leaves the rest of /usr/local', async () => {
  const root = serverRoot().file('/usr/local/bin/tool').file('/usr/local/app/data');
  root.shell('chown -R 1000 usr/local');
  expect(await faultsAfterFixing(root)).toEqual([]);
  expect(root.shell('stat -c %u usr/local/bin/tool usr/local/app/data')).toBe('0\n1000\n');
});
