import { statSync, utimesSync } from 'node:fs';
import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { layout, MINIMAL } from '../../../packages/audit/testing/layouts.ts';
import { rootWarning } from './root-warning.ts';

test.each([
  ['a distribution', MINIMAL],
  ['a root without /usr', 'bin etc/passwd='],
  ['a root that holds a chroot', `${MINIMAL} jail/etc jail/usr`],
])('%s is a root', (_name, words) => {
  expect(rootWarning(layout(words).path)).toBeUndefined();
});

test.each([
  ['lost+found', '', 'it is empty. Mount or unpack'],
  ['photos notes=', '', 'it has no /etc and no /usr. Give the top'],
  ['bin etc lib share', '', 'it has no /usr. Give the top'],
  ['config.json= rootfs/etc rootfs/usr', '', 'a root lies below it. Did you mean --root TOP/rootfs?'],
  ['@/etc @/usr @home/alice', '', 'Did you mean --root TOP/@?'],
  ['a/etc a/usr b/etc b/usr', '', 'several roots lie below it. Did you mean --root TOP/a or --root TOP/b?'],
  ['lxc/web/rootfs/etc lxc/web/rootfs/usr', '', 'Did you mean --root TOP/lxc/web/rootfs?'],
  ['host->/', '', 'Give the top'],
  [MINIMAL, '/var/lib', 'it lies inside a root. Did you mean --root TOP?'],
  ['oci-layout= blobs', '', 'packed layers of a container image'],
  ['etc usr var', '', 'its /usr is empty'],
  ['\x1b;x/etc \x1b;x/usr', '', String.raw`--root $'TOP/\x1b;x'?`],
])('%j, at %j, gets its cause named', (words, below, cause) => {
  const { path } = layout(words);
  expect(rootWarning(path + below)).toContain(cause.replaceAll('TOP', path));
});

test('the running system is never questioned, however it is spelt', () => {
  expect([rootWarning('/'), rootWarning('/usr/..')]).toEqual([undefined, undefined]);
});

test('the search changes no access time', () => {
  const root = scratchRoot().directory('/a/b');
  for (const path of ['/', '/a']) utimesSync(root.at(path), 1000, 2000);
  expect(rootWarning(root.path)).toBeDefined();
  expect(['/', '/a'].map((path) => statSync(root.at(path)).atimeMs)).toEqual([1_000_000, 1_000_000]);
});

test('the image around a directory is suggested before a jail inside it', () => {
  const { path } = scratchRoot()
    .directory('/etc')
    .directory('/usr/bin')
    .directory('/var/jail/etc')
    .directory('/var/jail/usr');
  expect(rootWarning(`${path}/var`)).toContain(`Did you mean --root ${path} or --root ${path}/var/jail?`);
});
