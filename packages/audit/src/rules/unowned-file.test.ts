import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import { findingsOf, pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { unownedFile as rule } from './unowned-file.ts';

beforeEach((context) => needs(context, 'root'));

const system = () =>
  scratchRoot()
    .file('/etc/passwd', 'al:x:1000:1000::/home/al:\n')
    .file('/etc/group', 'al:x:1000:\n')
    .file('/etc/subuid', 'al:3000:10\r\n')
    .file('/etc/subgid', 'al:4000:10\n');

test.each([
  [1000, 1000, undefined],
  [3000, 4009, undefined],
  [3010, 0, 'No account has uid 3010.'],
  [0, 3000, 'No account has gid 3000.'],
  [2999, 4010, 'No account has uid 2999 and gid 4010.'],
  // The scanning host's accounts are not the image's.
  [1, 0, 'No account has uid 1.'],
])('%i:%i', async (uid, gid, message) => {
  const findings = await findingsOf(rule, system().file('/srv/x', '', { uid, gid }));
  expect(findings.map((finding) => finding.message)).toEqual(message ? [message] : []);
});

test('a subtree is one finding for each id, and links count', async () => {
  const root = system().file('/home/gone/a/b').file('/home/gone/a/other').symlink('/link', 'etc');
  root.shell('chown -R 2000:2000 home/gone; chown 2001 home/gone/a/other; chown -h 2000 link');
  expect(await pathsFoundBy(rule, root)).toEqual(['/home/gone', '/home/gone/a/other', '/link']);
});

test('a dynamic user’s state is exempted in its own place only', async () => {
  const ids = { uid: 61_200, gid: 61_200 };
  const root = system().directory('/var/lib/private/app', ids).file('/srv/left', '', ids);
  expect(await scanRoot(root, { rules: [rule] })).toMatchObject({
    findings: [{ path: '/srv/left' }],
    exempted: [{ path: '/var/lib/private/app' }],
  });
});

test('an image that takes accounts from a directory service leaves a gap', async () => {
  const root = system().file('/etc/nsswitch.conf', 'passwd: files\n').file('/srv/x', '', { uid: 2000 });
  expect(await pathsFoundBy(rule, root)).toEqual(['/srv/x']);
  expect(await scanRoot(root.file('/etc/nsswitch.conf', 'passwd: files sss\n'), { rules: [rule] })).toMatchObject({
    findings: [],
    gaps: [{ path: '/srv/x', reason: 'lookup-failed' }],
    rules: [{ status: 'incomplete' }],
  });
});
