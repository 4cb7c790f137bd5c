import { expect, test } from 'vitest';
import { describePlace } from './describe-place.ts';

const HOMES = ['/', '', '/bin', '/root', '/home/al/', '/var/lib/postgresql'];

test.each([
  ['/', '/', 'system'],
  ['/data/x', '/', 'system'],
  ['/bin/ls', '/bin', 'system'],
  ['/var/tmp2', '/var', 'system'],
  ['/var/lib/misc/x', '/var/lib/misc', 'system'],
  ['/usr/lib/x86_64-linux-gnu/libc.so.6', '/usr/lib/x86_64-linux-gnu', 'system'],
  ['/opt/acme/bin/run', '/opt/acme', 'package'],
  ['/var/lib/postgresql/15', '/var/lib/postgresql', 'package'],
  ['/var/lib/postgresql/.cache/x', '/var/lib/postgresql/.cache', 'user'],
  ['/root/notes', '/root', 'user'],
  ['/home/al/.local/share/x', '/home/al/.local/share', 'user'],
  ['/home/al/.local/x', '/home/al', 'user'],
  ['/home/alice/.config', '/home', 'system'],
  ['/run/user/1000/bus', '/run/user/1000', 'user'],
])('%s belongs to %s, of kind %s', (asked, path, kind) => {
  expect(describePlace(asked, HOMES)).toMatchObject({
    path,
    kind,
    references: expect.arrayContaining([expect.any(String)]),
  });
});

test('a file is no program’s own directory', () => {
  expect(describePlace('/etc/passwd', [], { isDirectory: false })).toMatchObject({ path: '/etc', kind: 'system' });
  expect(describePlace('/etc/ssh/sshd_config', [], { isDirectory: false })).toMatchObject({ name: 'ssh' });
});
