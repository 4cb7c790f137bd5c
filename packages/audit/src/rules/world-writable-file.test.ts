import { needs, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf } from '../../testing/index.ts';
import { worldWritableFile as rule } from './world-writable-file.ts';

test.each([
  ['/srv/a', 'medium'],
  ['/tmp/a', 'medium'],
  ['/etcetera/a', 'medium'],
  ['/etc/a', 'high'],
  ['/usr/bin/a', 'high'],
  ['/boot/a', 'high'],
])('%s is %s', async (path, severity) => {
  expect(await findingsOf(rule, scratchRoot().file(path, '', { mode: 0o646 }))).toMatchObject([
    { path, severity, expected: 'mode 0644' },
  ]);
});

test('group write, symlinks and other node types pass', async () => {
  const root = scratchRoot().file('/a', '', { mode: 0o664 }).symlink('/link', 'a').fifo('/pipe', { mode: 0o666 });
  expect(await findingsOf(rule, root)).toEqual([]);
});

test.for([
  ['0700', 'chmod 700 .', 'low'],
  ['0750, with a group of its user alone', 'chmod 750 .', 'low'],
  ['0750, with a group that others are in', 'chmod 750 .; chgrp 100 .', 'medium'],
  ['0750, with an ACL', 'chmod 750 .; setfacl -m u:33:x .', 'medium'],
  ['0750 and shared, above a 0700 directory', 'chmod 750 .; chgrp 100 .; chmod 700 app', 'low'],
  ['0711', 'chmod 711 .', 'medium'],
])('in a home that is %s', async ([, script, severity], context) => {
  needs(context, 'root', 'setfacl');
  const root = scratchRoot()
    .file('/etc/passwd', 'al:x:1000:1000::/home/al:/bin/sh\nbo:x:1001:100::/home/bo:/bin/sh\n')
    .file('/etc/group', 'al:x:1000:\nusers:x:100:\n')
    .file('/home/al/app/node_modules/a.js', '', { mode: 0o666 });
  root.shell(`cd home/al; chown -R 1000:1000 .; ${script}`);
  expect(await findingsOf(rule, root)).toMatchObject([{ severity }]);
});

test('a closed directory does not shield what a bind mount shows elsewhere', async (context) => {
  const root = scratchRoot().file('/home/al/share/a', '', { mode: 0o666 }).directory('/srv/share');
  privateMounts(context)(root.set('/home/al', { mode: 0o700 }), '/srv/share', '--bind', `${root.path}/home/al/share`);
  expect(await findingsOf(rule, root)).toMatchObject([{ severity: 'medium' }]);
});
