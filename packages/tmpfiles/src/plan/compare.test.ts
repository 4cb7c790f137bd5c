import { needs, withoutPrivileges } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { compareWithDisk } from './compare.ts';
import { scenario } from './testing/scenario.ts';

function compare(setup, lines, options = {}) {
  const { tree, lineSet } = scenario(setup, lines, 257);
  return compareWithDisk(tree, lineSet, options);
}

test.for([
  ['all lines together', 'mkdir -m 711 a', 'd /t/a 0700', 'e /t/a 0711'],
  ['an ACL mask', 'touch f; chmod 600 f; setfacl -m u:0:rw f', 'f /t/f 0600', 'a+ /t/f - - - - u:0:rw'],
  ['unset and create-only fields', 'mkdir -m 777 a b', 'd /t/a', 'd /t/b :0700 :5'],
  ['two types, of which the disk has one', 'touch a; chmod 755 a', 'd /t/a 0755', 'f /t/a 0755'],
  ['lines that create nothing', '', 'z /t/a 0700', 'e /t/b', 'w /t/c - - - - x'],
  ['no source', '', 'C /t/a', 'L? /t/b - - - - none', 'f^ /t/c - - - - name'],
  ['what a boot removes', '', 'f+! /run/nologin', 'd /t/a/b', 'R! /t/a*'],
])('quiet about %s', ([, setup, ...lines]) => {
  expect(compare(setup, lines)).toEqual({ missing: [], drift: [], unseen: [] });
});

test.for([
  ['0755', '0700', false],
  ['0700', '0755', true],
  ['0750', '0705', false],
  ['0777', '1777', false],
  ['0755', '1777', true],
  ['1777', '0777', true],
] as const)('mode %s against %s: only stricter is %s', ([onDisk, declared, onlyStricter]) => {
  expect(compare(`mkdir -m ${onDisk} a`, [`d /t/a ${declared}`]).drift).toMatchObject([
    { path: '/t/a', aspect: 'mode', expected: Number.parseInt(declared, 8), onlyStricter, revertsAtBoot: true },
  ]);
});

test.for([
  ['touch a', ['d /t/a'], false, false],
  ['touch a', ['d= /t/a'], true, false],
  ['touch a', ['D /t', 'd /t/a'], true, false],
  ['touch a', ['L+ /t/a - - - - x'], true, false],
  ['mkdir a', ['f+ /t/a'], false, false],
  ['ln -s none a', ['d /t/a'], false, false],
  ['mkdir b; ln -s b a', ['d= /t/a'], true, false],
  ['mkdir b; ln -s b a', ['d /t/a 0700'], false, true],
  ['touch a', ['L /t/a - - - - x'], false, true],
  ['touch s; ln -s s a', ['C /t/a - - - - /t/s'], false, true],
] as const)('wrong type: %s with %j', ([setup, lines, revertsAtBoot, isExempt]) => {
  const { drift } = compare(setup, lines);
  expect(drift).toMatchObject([{ path: '/t/a', aspect: 'type', revertsAtBoot }]);
  expect(drift[0].exemption !== undefined).toBe(isExempt);
});

test('drift that systemd refuses to mend is still drift', (context) => {
  needs(context, 'root');
  expect(compare('mkdir a; touch a/f; chown 5 a', ['z /t/a/f - 5']).drift).toMatchObject([
    { aspect: 'owner', observed: 0, expected: 5, revertsAtBoot: false, blockedBy: { reason: 'unsafe-transition' } },
  ]);
});

test('a missing path says what blocks it; an implicit parent is not missing', (context) => {
  needs(context, 'root');
  const { missing } = compare('touch f', ['d /t/a 0755 5', 'd /t/a/b/c 0750 5', 'd /t/f/x', 'f /t/p/q']);
  expect(missing.map(({ path, blockedBy }) => [path, blockedBy?.reason, blockedBy?.obstacle])).toEqual([
    ['/t/a', undefined, undefined],
    ['/t/a/b/c', 'unsafe-transition', '/t/a/b'],
    ['/t/f/x', 'wrong-type', '/t/f'],
    ['/t/p/q', undefined, undefined],
  ]);
});

test('a boot-only path that the daily cleanup may take is exempt', () => {
  const { missing } = compare('', ['d /t - - - 10d', 'D! /t/.X11-unix', 'd /t/kept']);
  expect(missing.map(({ exemption }) => exemption !== undefined)).toEqual([true, false]);
});

test('a device node in /dev is udev’s to adjust', (context) => {
  needs(context, 'root');
  const { drift } = compare('mkdir ../dev; mknod -m 666 ../dev/null c 1 3', ['c! /dev/null 0600 - - - 1:3']);
  expect(drift).toMatchObject([{ aspect: 'mode', exemption: expect.stringContaining('udev') }]);
});

test('skipVolatile leaves /run out, also through a symlink', () => {
  const setup = 'mkdir -p ../run/lock; ln -s ../run/lock lock';
  const lines = ['d /run/a', 'd /t/lock/b', 'z /*/lock 0700', 'd /t/c'];
  const paths = ({ missing, drift }) => [...missing, ...drift].map(({ path }) => path);
  expect(paths(compare(setup, lines))).toEqual(['/run/a', '/t/c', '/t/lock/b', '/run/lock']);
  expect(paths(compare(setup, lines, { skipVolatile: true }))).toEqual(['/t/c']);
});

test('what cannot be seen is not missing', async (context) => {
  needs(context, 'root');
  const { tree, lineSet } = scenario('mkdir -m 700 a', ['d /t/a/b']);
  expect(await withoutPrivileges(() => compareWithDisk(tree, lineSet))).toMatchObject({
    missing: [],
    unseen: [{ path: '/t/a/b', reason: 'permission-denied' }],
  });
});

test('a mask that an undeclared ACL entry widens is drift', () => {
  const { drift } = compare('touch f; chmod 600 f; setfacl -m u:0:rw,u:7:rw f', [
    'f /t/f 0600',
    'a+ /t/f - - - - u:0:rw',
  ]);
  expect(drift).toMatchObject([{ aspect: 'mode', observed: 0o660, expected: 0o600 }]);
});
