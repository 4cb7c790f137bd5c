import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import { findingsOf, scanRoot } from '../../testing/index.ts';
import { tmpNotCleaned } from './tmp-not-cleaned.ts';
import { tmpPermissions } from './tmp-permissions.ts';
import { tmpfilesDrift } from './tmpfiles-drift.ts';
import { worldWritableDir } from './world-writable-dir.ts';

const LOCAL = '/etc/tmpfiles.d/a.conf';
const rules = [tmpPermissions, tmpfilesDrift, worldWritableDir];
const healthyRoot = () =>
  scratchRoot()
    .file('/etc/passwd', 'root:x:0:0::/root:/bin/sh\nalice:x:1000:1000::/home/alice:/bin/sh\n')
    .file('/usr/lib/tmpfiles.d/tmp.conf', 'q /tmp 1777 root root 10d\nq /var/tmp 1777 root root 30d')
    .directory('/tmp', { mode: 0o1777 })
    .directory('/var/tmp', { mode: 0o1777 })
    .directory('/dev/shm');
const found = async (root) => (await scanRoot(root, { rules })).findings;

beforeEach((context) => needs(context, 'root'));

test('a healthy image is quiet, whatever its /dev/shm is', async () => {
  expect(await found(healthyRoot())).toEqual([]);
});

test.each(['755', '700', '1770', '1775', '1776', '2775'])('mode %s is one finding, with advice only', async (mode) => {
  const root = healthyRoot().set('/var/tmp', { mode: Number.parseInt(mode, 8) });
  const findings = await found(root);
  expect(findings).toMatchObject([{ rule: 'tmp-permissions', path: '/var/tmp', severity: 'medium' }]);
  expect(findings[0].fix.advice).toContain('widens access');
  expect(findings[0].fix.command).toBeUndefined();
  const command = findings[0].fix.advice.split('`')[1];
  expect(command).toContain(`${root.path}/var/tmp`);
  root.shell(command);
  expect(await found(root)).toEqual([]);
});

test('another owner is one finding, and its remedy gives the directory to root', async () => {
  const root = healthyRoot().set('/tmp', { uid: 1000, gid: 1000 });
  expect(await found(root)).toMatchObject([
    { rule: 'tmp-permissions', path: '/tmp', fix: { remedy: { action: 'restrict', owner: { from: 1000, to: 0 } } } },
  ]);
  const [closed] = await found(root.set('/tmp', { mode: 0o700 }));
  expect(closed.fix.remedy).toBeUndefined();
});

test('a missing sticky bit is left to world-writable-dir, even where a line declares it', async () => {
  const root = healthyRoot().set('/tmp', { mode: 0o777 });
  expect(await found(root)).toMatchObject([{ rule: 'world-writable-dir' }]);
  expect(await found(root.file(LOCAL, 'd /tmp 0777'))).toMatchObject([{ rule: 'world-writable-dir' }]);
});

test.each([
  ['d /tmp 0775', 'd /tmp 1777'],
  ['d /tmp 0777 root root 1d', 'd /tmp 1777 root root 1d'],
  ['z /var/tmp 0755', 'z /var/tmp 1777'],
  ['d /var/tmp 1777 alice -', 'd /var/tmp 1777 root root'],
])('the winning line "%s" is one finding, before any boot applies it', async (line, corrected) => {
  const root = healthyRoot().file(LOCAL, line);
  const findings = await found(root);
  expect(findings).toMatchObject([{ rule: 'tmp-permissions', source: { file: LOCAL, line: 1 } }]);
  expect(findings[0].fix.advice).toContain(`\`${corrected}\``);
  expect(await found(root.file(LOCAL, corrected))).toEqual([]);
});

test('a recursive line from above counts, and a line that loses or only creates does not', async () => {
  expect(await findingsOf(tmpPermissions, healthyRoot().file(LOCAL, 'Z /var - alice'))).toHaveLength(1);
  expect(await found(healthyRoot().file('/etc/tmpfiles.d/zz.conf', 'd /tmp 0775'))).toEqual([]);
  expect(await found(healthyRoot().file(LOCAL, 'd /tmp :0755'))).toEqual([]);
});

test("tmp-not-cleaned's advice does not keep the wrong mode", async () => {
  const [{ fix }] = await findingsOf(tmpNotCleaned, healthyRoot().file(LOCAL, 'd /tmp 0775'));
  expect(fix.advice).toContain('`d /tmp 1777 - - 10d`');
});

test('a symlink is judged where it leads, once', async () => {
  const root = scratchRoot().directory('/data/tmp').symlink('/tmp', 'data/tmp').symlink('/var/tmp', '/data/tmp');
  expect(await found(root)).toMatchObject([{ rule: 'tmp-permissions', path: '/data/tmp' }]);
});

test('a mode that only hides the names, and a mount point in an image, are exempted', async () => {
  const root = healthyRoot()
    .set('/tmp', { mode: 0o1733 })
    .set('/var/tmp', { mode: 0o755 })
    .file('/etc/fstab', '/dev/vg/vartmp /var/tmp xfs nodev 0 0\n');
  const { findings, exempted } = await scanRoot(root, { rules: [tmpPermissions] });
  expect(findings).toEqual([]);
  expect(exempted.map(({ path }) => path).sort()).toEqual(['/tmp', '/var/tmp']);
  expect(await found(root.file('/etc/fstab', '#/dev/vg/vartmp /var/tmp xfs nodev 0 0\n'))).toHaveLength(1);
});
