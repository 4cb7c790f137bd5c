import fs from 'node:fs';
import { Accounts } from '@hierwatch/linux';
import { openTree, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { CONFIG_LIMITS } from './discovery.ts';
import { readConfig } from './read-config.ts';

const FILE = '/etc/tmpfiles.d/a.conf';

function configOf(root, systemdVersion = 252) {
  const tree = openTree(root);
  return readConfig(tree, new Accounts(tree), { systemdVersion });
}
const parse = (content, version = 252) => configOf(scratchRoot().file(FILE, content), version);
const summary = ({ lines }) => lines.map(({ type, path }) => `${type} ${path}`);

test('a name goes to the highest directory, and survivors are read by name', () => {
  const root = scratchRoot()
    .file('/etc/tmpfiles.d/zz.conf', 'd /t 0700')
    .file('/usr/lib/tmpfiles.d/tmp.conf', 'd /t 0755')
    .file('/run/tmpfiles.d/over.conf', 'd /run-wins')
    .file('/usr/lib/tmpfiles.d/over.conf', 'd /hidden')
    .symlink('/etc/tmpfiles.d/null.conf', '/dev/null')
    .file('/usr/lib/tmpfiles.d/null.conf', 'd /hidden')
    .file('/etc/tmpfiles.d/.dot.conf', 'd /hidden')
    .file('/etc/tmpfiles.d/old.conf.bak', 'd /hidden')
    .symlink('/lib', 'usr/lib');
  const { files, boot } = configOf(root);
  expect(files).toEqual([
    { path: '/etc/tmpfiles.d/null.conf', state: 'mask' },
    { path: '/usr/lib/tmpfiles.d/null.conf', state: 'masked', by: '/etc/tmpfiles.d/null.conf' },
    { path: '/run/tmpfiles.d/over.conf', state: 'effective' },
    { path: '/usr/lib/tmpfiles.d/over.conf', state: 'overridden', by: '/run/tmpfiles.d/over.conf' },
    { path: '/usr/lib/tmpfiles.d/tmp.conf', state: 'effective' },
    { path: '/etc/tmpfiles.d/zz.conf', state: 'effective' },
  ]);
  expect(summary(boot)).toEqual(['d /run-wins', 'd /t']);
  expect(boot.conflicts).toMatchObject([{ winner: { mode: { bits: 0o755 } }, loser: { mode: { bits: 0o700 } } }]);
});

test('a dangling link masks, and /lib is read, only on older versions', () => {
  const root = scratchRoot().symlink(FILE, 'gone').file('/usr/lib/tmpfiles.d/a.conf', 'd /a');
  root.file('/lib/tmpfiles.d/b.conf', 'd /b');
  expect(summary(configOf(root, 252).boot)).toEqual(['d /b']);
  expect(summary(configOf(root, 262).boot)).toEqual(['d /a']);
});

test('lines come in table order, and the two runs can have different winners', () => {
  const { boot, timer } = parse('z /b\nx /b\nd! /a 700\nd /a 755\nD /a 0755\nY! relative\nd /var/run//c/./');
  expect(summary(boot)).toEqual(['d /a', 'd /run/c', 'x /b', 'z /b']);
  expect(summary(timer)).toEqual(['D /a', 'd /a', 'd /run/c', 'x /b', 'z /b']);
  expect([boot.invalid.length, timer.invalid.length]).toEqual([1, 0]);
});

test('arguments take the form that their type uses', () => {
  const { boot } = parse('F /f - - - - a\\x25t\nf~ /g - - - - aGk=\nL /l\nc /c - - - - 1:3\nC /missing-source');
  expect(boot.lines).toMatchObject([
    { type: 'f', plus: true, argument: 'a/run' },
    { argument: 'hi' },
    { argument: '/usr/share/factory/l' },
    { device: { major: 1, minor: 3 } },
  ]);
});

test.each([
  ['d /a - - - 10 days', 257, 262],
  ['k /a - - - - cap_net_raw=p', 261, 257],
  ['L? /a', 257, 252],
  ['d /a :0755', 252, 249],
  ['d /%q', 257, 252],
  ['d /a\\-b', 253, 254],
])('%s is valid on %d and not on %d', (line, accepting, rejecting) => {
  expect(parse(line, accepting).boot.lines).toHaveLength(1);
  expect(parse(line, rejecting).boot.invalid).toHaveLength(1);
});

test('a FIFO and a gigabyte file are gaps, and the rest is read', () => {
  const root = scratchRoot().fifo(FILE).file('/etc/tmpfiles.d/b.conf').file('/etc/tmpfiles.d/c.conf', 'd /c');
  fs.truncateSync(root.at('/etc/tmpfiles.d/b.conf'), 2 ** 30);
  const { unseen, boot } = configOf(root);
  expect(unseen.map(({ reason }) => reason)).toEqual(['not-a-file', 'too-large']);
  expect(summary(boot)).toEqual(['d /c']);
});

test('lines past the limit are a gap', () => {
  const { unseen, boot } = parse('x /a\n'.repeat(CONFIG_LIMITS.lines + 1));
  expect(unseen).toMatchObject([{ path: FILE, reason: 'too-large' }]);
  expect(boot.lines).toHaveLength(CONFIG_LIMITS.lines);
});

test('an account that cannot be looked up is a gap, not an invalid line', () => {
  const root = scratchRoot().file(FILE, 'd /a - app').file('/etc/passwd');
  fs.truncateSync(root.at('/etc/passwd'), 2 ** 27);
  expect(configOf(root)).toMatchObject({ boot: { invalid: [] }, unseen: [{ path: FILE, reason: 'lookup-failed' }] });
});

test('neither message nor fingerprint depends on a secret', () => {
  const invalidWith = (secret) =>
    parse(`f /a - ghost - - ${secret}\nf /b - - - ${secret}\nw /c - - - - %${secret}\n${secret} x\n${secret}`).boot
      .invalid;
  expect(invalidWith('zebra42')).toHaveLength(5);
  expect(invalidWith('zebra42')).toEqual(invalidWith('yellow7'));
});

test('an X line that has taken an age by the end of its file defeats a later file’s line without one', () => {
  const root = scratchRoot()
    .file(FILE, 'X /t/keep\nd /t - - - 1d\nr /t/keep')
    .file('/etc/tmpfiles.d/z.conf', 'R /t/keep');
  const { boot } = configOf(root, 252);
  expect(summary(boot)).toEqual(['d /t', 'X /t/keep', 'r /t/keep']);
  expect(boot.conflicts).toMatchObject([{ loser: { type: 'R' }, winner: { type: 'X' } }]);
});
