import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { beforeEach, describe, expect, test } from 'vitest';
import {
  accessOf,
  findingOn,
  runBesideScript,
  runScript,
  runThreeWays,
  scriptOf,
  withoutPrograms,
} from '../../testing/fix-script.ts';

const toRoot = { from: 5, to: 0 };
const restrict = (change) => ({ action: 'restrict', ...change });
const scriptFor = (root, ...pairs) =>
  scriptOf(
    root,
    pairs.map(([path, remedy]) => findingOn(root, path, remedy)),
  );
const aclOf = (root, path) => root.shell(`getfacl -cnE .${path}`).trim().split('\n').join(' ');
const skipped = (reason: RegExp) => ({ status: 1, stdout: expect.stringMatching(reason), changed: [] });

beforeEach((context) => needs(context, 'root', 'mounts', 'setfacl', 'setcap', 'perl'));

describe('findings of a 0.1.0 agent', () => {
  test('get no step that widens access, locks a directory or breaks a setuid program', () => {
    const root = scratchRoot().directory('/home', { mode: 0o700 }).directory('/log').directory('/app');
    root.file('/program', '', { mode: 0o4755, uid: 5 });
    const script = scriptFor(
      root,
      ['/home', { action: 'set', mode: '00755' }],
      ['/log', { action: 'set', mode: '00640' }],
      ['/app', { action: 'set', uid: 5 }],
      ['/program', { action: 'set', uid: 0 }],
    );
    expect(runThreeWays(root, script)).toEqual({ status: 0, stdout: '', changed: [] });
    expect(script).toContain('# /home (test)');
  });

  test('do not disable a program through its second name', () => {
    const root = scratchRoot().file('/sudo', '', { mode: 0o4755 });
    root.shell('ln sudo s');
    const script = scriptFor(root, ['/s', { action: 'set', mode: 'ug-s' }]);
    expect(runThreeWays(root, script)).toEqual(skipped(/other hard links/));
  });
});

test('a linked file loses world write, and more only under its legitimate name', () => {
  const root = scratchRoot().file('/a', '', { mode: 0o666 }).file('/b', '', { mode: 0o4755 });
  root.shell('ln a a2; ln b b2');
  const script = scriptFor(
    root,
    ['/a', restrict({ mode: 'o-w' })],
    ['/b', restrict({ mode: 'u-s', evenIfLinked: true })],
  );
  expect(runThreeWays(root, script).status).toBe(0);
  expect([accessOf(root, '/a'), accessOf(root, '/b')]).toEqual(['664 0:0', '755 0:0']);
});

test.each([[['nothing']], [['perl']]])('remedies on one path add up, without %s', (missing) => {
  const root = scratchRoot().file('/f', '', { mode: 0o4777, uid: 5, gid: 5 }).directory('/d', { mode: 0o2777, uid: 5 });
  root.symlink('/l', 'target').set('/l', { uid: 5 }).file('/target', '', { uid: 5 });
  root.shell('setcap cap_setuid+ep f; chmod 4777 f');
  const script = scriptFor(
    root,
    ['/f', { action: 'set', mode: '04755' }],
    ['/f', restrict({ mode: 'u-s,o-rwx', owner: toRoot })],
    ['/f', { action: 'remove-capabilities' }],
    ['/d', { action: 'set', mode: '+t' }],
    ['/d', restrict({ owner: toRoot, mode: 'g-s' })],
    ['/l', restrict({ owner: toRoot })],
  );
  expect(runThreeWays(root, withoutPrograms(script, ...missing))).toMatchObject({
    status: 0,
    changed: ['/d', '/f', '/l'],
  });
  expect(['/f', '/d', '/l'].map((path) => accessOf(root, path))).toEqual(['750 0:5', '1777 0:0', '777 0:0']);
  expect(root.shell('getcap f')).toBe('');
});

test('a FIFO is changed without being opened', () => {
  const root = scratchRoot().fifo('/p', { mode: 0o666 });
  expect(runThreeWays(root, scriptFor(root, ['/p', restrict({ mode: 'go-w' })])).status).toBe(0);
  expect(accessOf(root, '/p')).toBe('644 0:0');
});

describe.each([
  ['one inode', undefined],
  ['a tree', { types: ['file', 'directory'] }],
])('a step on %s', (_name, tree) => {
  test.each([
    [
      'the mask does not widen',
      'g::rwx,u:5:rx,m::rx',
      ['g:9', 'd:u:5'],
      'user::rwx user:5:r-x group::rwx mask::r-x other::r-x',
    ],
    ['an entry goes', 'u:5:rwx,u:6:rwx', ['u:5'], 'user::rwx user:6:rwx group::r-x mask::rwx other::r-x'],
    ['a narrow mask stays', 'g::rwx,u:5:rwx,m::rx', ['u:5'], 'user::rwx group::rwx mask::r-x other::r-x'],
    [
      'an entry that also denies is cut down',
      'u:5:rw',
      ['u:5'],
      'user::rwx user:5:r-- group::r-x mask::rwx other::r-x',
    ],
    ['a user and its group go', 'u:5:rx,g:5:rwx', ['u:5', 'g:5'], 'user::rwx group::r-x mask::rwx other::r-x'],
    [
      'a default entry goes',
      'd:u:5:rwx',
      ['d:u:5'],
      'user::rwx group::r-x other::r-x default:user::rwx default:group::r-x default:mask::rwx default:other::r-x',
    ],
  ])('ACL: %s', (_case, acl, aclEntries, expected) => {
    const root = scratchRoot().directory('/d');
    root.shell(`setfacl -m ${acl} d`);
    expect(runThreeWays(root, scriptFor(root, ['/d', restrict({ aclEntries, tree })])).status).toBe(0);
    expect(aclOf(root, '/d')).toBe(expected);
  });

  test.each([
    ['removes capabilities', 'setcap cap_net_raw+ep f', { owner: toRoot }, /capabilities/],
    ['frees a group from its ACL entry', 'setfacl -m g::-,u:7:rx f', { group: toRoot }, /ACL/],
    ['switches an ACL off', 'setfacl -m u:7:-,m::w f', { mode: 'g-w' }, /ACL/],
  ])('is skipped if it %s', (_case, setUp, change, reason) => {
    const root = scratchRoot().file('/f', '', { mode: 0o755, uid: 5, gid: 5 });
    root.shell(setUp);
    expect(runThreeWays(root, scriptFor(root, ['/f', restrict({ ...change, tree })]))).toEqual(skipped(reason));
  });

  test('gives root’s group no more than others had', () => {
    const root = scratchRoot().file('/f', '', { mode: 0o664, gid: 5 });
    runThreeWays(root, scriptFor(root, ['/f', restrict({ group: toRoot, tree })]));
    expect(accessOf(root, '/f')).toBe('644 0:0');
  });
});

test.each([
  ['setfacl', '/f', restrict({ aclEntries: ['u:5'] })],
  ['setfacl', '/new', { action: 'make-directory', mode: '0750', uid: 0, gid: 0 }],
  ['setcap', '/f', { action: 'remove-capabilities' }],
  ['getcap', '/f', restrict({ owner: toRoot })],
  ['perl', '/f', restrict({ mode: 'o-r', tree: { types: ['file'] } })],
  ['perl', '/socket', { action: 'remove' }],
])('without %s, the step on %s says what it needs', (program, path, remedy) => {
  const root = scratchRoot().file('/f', '', { mode: 0o755, uid: 5 }).socket('/socket');
  root.shell('setfacl -d -m u:5:rwx .');
  const script = withoutPrograms(scriptFor(root, [path, remedy]), program);
  expect(runThreeWays(root, script, '--delete')).toEqual(skipped(new RegExp(`needs ${program}`)));
});

test('a new directory inherits neither an ACL nor setgid', () => {
  const root = scratchRoot().directory('/srv', { mode: 0o2755, gid: 9 });
  root.shell('setfacl -d -m u:7:rwx srv');
  runThreeWays(root, scriptFor(root, ['/srv/new', { action: 'make-directory', mode: '0750', uid: 5, gid: 6 }]));
  expect([accessOf(root, '/srv/new'), aclOf(root, '/srv/new')]).toEqual(['750 5:6', 'user::rwx group::r-x other::---']);
});

describe('a delete step', () => {
  const bind = (type: number) =>
    `exec perl -e 'socket S, 1, ${type}, 0; bind S, pack "S Z108", 1, "n" or die; listen S, 1; sleep 99'`;

  test.each([
    ['a stream socket', bind(1), '-S $1/d/n', /in use/],
    ['a datagram socket', bind(2), '-S $1/d/n', /in use/],
    ['an open FIFO', 'mkfifo n; exec 3<>n; exec sleep 99', '-p /proc/$!/fd/3', /it is in use/],
    ['a FIFO that a reader waits on', 'mkfifo n; exec cat n', '$(cat /proc/$!/wchan) =~ partner|fifo', /waiting/],
  ])('keeps %s of another namespace, and deletes it once its process has ended', (_name, user, isReady, reason) => {
    const root = scratchRoot().directory('/d').directory('/other').fifo('/model');
    // The node exists only once its process runs, so its type and inode are filled in then.
    const script = scriptFor(root, ['/model', { action: 'remove' }]).replace(
      /remove \/model .*/,
      'remove /d/n "$FOUND"',
    );
    const commands = `
      unshare --mount --net bash -c 'mount --bind "$0/d" "$0/other" && cd "$0/other" && eval "$1"' "$1" "$2" &
      until [[ ${isReady} ]]; do sleep 0.02; done
      export FOUND=$(stat -c '%.1A %i' "$1/d/n")
      bash fix.sh --delete
      kill $! && wait
      bash fix.sh --delete`;
    const { stdout } = runBesideScript(script, commands, root.path, user);
    expect(stdout.split('\n')).toEqual([expect.stringMatching(reason), 'deleted    /d/n', '']);
  });

  test('removes a second name before the first is changed', () => {
    const root = scratchRoot().file('/a', '', { mode: 0o4755 });
    root.shell('ln a z');
    const script = scriptFor(root, ['/a', restrict({ mode: 'u-s' })], ['/z', { action: 'remove' }]);
    expect(runScript(script, '--delete')).toEqual({ status: 0, stdout: 'deleted    /z\nchanged    /a\n', stderr: '' });
  });
});
