import { spawnSync } from 'node:child_process';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { accessOf, snapshot } from '../../testing/fix-script.ts';
import { remedyCommand } from './command.ts';

const paste = (command) => spawnSync('bash', ['-c', command], { encoding: 'utf8' }).status;

test('a command for a live host names the path as it is', () => {
  expect(remedyCommand('/srv/a b', { action: 'set', mode: 'o-w' })).toBe("chmod o-w -- '/srv/a b'");
  expect(remedyCommand('/srv/p', { action: 'remove' }, '/')).toBe('rm -- /srv/p');
});

test('there is no command for a tree, or for a path that no program accepts', () => {
  expect(remedyCommand('/srv', { action: 'restrict', mode: 'o-w', tree: { types: ['file'] } })).toBeUndefined();
  expect(remedyCommand('/a'.repeat(2100), { action: 'remove' })).toBeUndefined();
});

test('commands act on the image', (context) => {
  needs(context, 'root', 'setfacl', 'setcap');
  const name = "/srv/it's $(a)\xff";
  const root = scratchRoot().file(name, '', { mode: 0o666, uid: 5, gid: 6 }).file('/py').fifo('/srv/p');
  root.shell('setfacl -n -m u:7:rwx,m::rw srv/it*; setcap cap_setuid+ep py');
  const remedies = {
    [name]: {
      action: 'restrict',
      mode: '-w',
      owner: { from: 5, to: 0 },
      group: { from: 9, to: 0 },
      aclEntries: ['u:7'],
    },
    '/py': { action: 'remove-capabilities' },
    '/srv/p': { action: 'remove' },
    '/srv/new': { action: 'make-directory', mode: '0750', uid: 5, gid: 6 },
  };
  for (const [path, remedy] of Object.entries(remedies)) expect(paste(remedyCommand(path, remedy, root.path))).toBe(0);
  expect([accessOf(root, name), accessOf(root, '/srv/new')]).toEqual(['444 0:6', '750 5:6']);
  expect(root.shell('getcap py; getfacl -cn srv/it*; ls srv')).not.toMatch(/cap_setuid|user:7|^p$/m);
});

test.each([
  ['/link/file', { action: 'remove' }],
  ['/link/file', { action: 'set', mode: 'o-w' }],
  ['/link', { action: 'restrict', mode: 'o-rx' }],
  ['/link/new', { action: 'make-directory', mode: '0755', uid: process.getuid(), gid: process.getgid() }],
])('an absolute symlink does not lead the command for %s out of the image', (path, remedy) => {
  const host = scratchRoot().file('/file', '', { mode: 0o666 });
  const image = scratchRoot().symlink('/link', host.path);
  const before = snapshot(host);
  expect(paste(remedyCommand(path, remedy, image.path))).toBe(1);
  expect(snapshot(host)).toEqual(before);
});
