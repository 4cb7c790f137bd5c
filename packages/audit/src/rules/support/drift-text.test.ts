import { needs, privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { runSystemdTmpfiles } from '../../../../tmpfiles/testing/systemd.ts';
import { scanRoot } from '../../../testing/index.ts';
import { tmpfilesDrift } from '../tmpfiles-drift.ts';

const [LOCAL, VENDOR] = ['/etc/tmpfiles.d/a.conf', '/usr/lib/tmpfiles.d/a.conf'];

function scanWith(setup, lines, file = LOCAL) {
  const root = scratchRoot().file('/etc/group', 'adm:x:4:\n').file(file, lines);
  root.shell(`umask 022; ${setup}`);
  return scanRoot(root, { rules: [tmpfilesDrift] });
}

const ADM = 'user::rwx,group::r-x,group:adm:r-x,mask::r-x,other::r-x';
test.for([
  ['ln -s b a', 'L /a - - - - c', 'target', 'the target b', 'the target c', false, false],
  ['ln -s b a', 'L+ /a - - - - c', 'target', 'the target b', 'the target c', false, true],
  ['mknod a c 1 5', 'c /a - - - - 1:3', 'device', 'device number 1:5', 'device number 1:3', false, false],
  ['mkdir a', 'a+ /a - - - - g:adm:rx', 'acl', 'no ACL', `the ACL ${ADM}`, true, true],
  ['mkdir a', 'a+ /a - - - - d:g:adm:rx', 'default-acl', 'no default ACL', `the default ACL ${ADM}`, true, true],
  ['mkdir a', 'a+ /a - - - - g:adm:-', 'acl', 'no ACL', `the ACL ${ADM.replace('adm:r-x', 'adm:---')}`, false, true],
  ['touch a', 'h /a - - - - +d', 'attributes', 'no file attributes', 'the file attributes "d"', false, true],
] as const)(
  '%s against %s',
  async ([setup, line, discriminator, observed, expected, onlyStricter, revertsAtBoot], context) => {
    needs(context, 'root');
    expect((await scanWith(setup, line)).findings).toMatchObject([
      { discriminator, observed, expected, severity: onlyStricter ? 'low' : 'medium', details: { revertsAtBoot } },
    ]);
  },
);

test('each extended attribute is a finding, without its values', async (context) => {
  needs(context, 'setfattr');
  const setup = 'touch a; setfattr -n user.a -v SECRET1 a; setfattr -n user.c -v same a';
  const report = await scanWith(setup, 't /a - - - - user.a=SECRET2 user.b=SECRET3 user.c=same');
  expect(report.findings.map(({ discriminator, observed }) => [discriminator, observed])).toEqual([
    ['xattr:user.a', 'another value of the extended attribute user.a'],
    ['xattr:user.b', 'no extended attribute user.b'],
  ]);
  expect(JSON.stringify(report)).not.toContain('SECRET');
});

test.for([
  ['another spelling of a target', 'ln -s /run a', 'L /a - - - - ../run'],
  ['/etc/mtab', 'ln -s /proc/mounts etc/mtab', 'L+ /etc/mtab - - - - ../proc/self/mounts'],
  ['an inherited x that the mask cuts off', 'touch a; setfacl -m g:4:rx,m:r a', 'a+ /a - - - - group:adm:r--'],
])('quiet about %s', async ([, setup, line], context) => {
  needs(context, 'setfacl');
  expect(await scanWith(setup, line)).toMatchObject({ findings: [], exempted: [] });
});

test.for([
  ['ln -s /run/other etc/resolv.conf', 'L! /etc/resolv.conf - - - - ../run/stub'],
  ['mkdir -p var/log/journal', 'a+ /var/log/journal - - - - group:adm:r-x'],
])('%s is exempt from a package’s line, but not from a local one', async ([setup, line]) => {
  expect(await scanWith(setup, line, VENDOR)).toMatchObject({ findings: [], exempted: [{}] });
  expect(await scanWith(setup, line, LOCAL)).toMatchObject({ findings: [{}], exempted: [] });
});

const EXTENDED = ['a+ /m - - - - d:g:4:rx,g:4:rwx', 't /m - - - - user.a=b', 'h /m - - - - +Cd'].join('\n');

test('what a filesystem cannot hold is no drift', async (context) => {
  const mount = privateMounts(context);
  const root = scratchRoot().file(LOCAL, EXTENDED).directory('/m');
  mount(root, '/m', '-t', 'ramfs', 'none');
  expect(await scanRoot(root, { rules: [tmpfilesDrift] })).toMatchObject({ complete: true, findings: [] });
});

test('no drift is left once systemd has run', async (context) => {
  needs(context, 'root', 'systemd-tmpfiles');
  const root = scratchRoot().file(LOCAL, `${EXTENDED}\nL+ /l - - - - m`).directory('/m').symlink('/l', 'other');
  const aspects = async () =>
    (await scanRoot(root, { rules: [tmpfilesDrift] })).findings.map((each) => each.discriminator);
  expect((await aspects()).sort()).toEqual(['acl', 'attributes', 'default-acl', 'mode', 'target', 'xattr:user.a']);
  runSystemdTmpfiles(root, ['--create']);
  expect(await aspects()).toEqual([]);
});
