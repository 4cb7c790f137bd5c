import { existsSync } from 'node:fs';
import { tmpfilesPlanSchema } from '@hierwatch/contracts';
import { needs, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { runAgent } from './support/processes.ts';

const FILE = '/etc/tmpfiles.d/shop.conf';
const rootWith = (...lines: string[]) => scratchRoot().file(FILE, lines.join('\n'));
const plan = (root, ...args: string[]) =>
  runAgent(['tmpfiles', 'plan', '--root', root.path, '--systemd-version', '252', ...args]);
const planJson = async (root, ...args: string[]) =>
  tmpfilesPlanSchema.parse(JSON.parse((await plan(root, '--format', 'json', ...args)).stdout));

test('lists each change with its line, and each rejected line, but no content; and changes nothing', async (context) => {
  // systemd goes no further from a user’s directory into one that it has made for root.
  needs(context, 'root');
  const root = rootWith('d /srv/shop 0750', 'f /etc/key 0600 - - - hunter2', 'Y /nonsense', 'z /etc/motd 0600').file(
    '/etc/motd',
  );
  const result = await planJson(root, '--create');
  expect(result.changes.map(({ path, action, file, line }) => [path, action, file, line])).toEqual([
    ['/etc/key', 'create', FILE, 2],
    ['/etc/motd', 'set-mode', FILE, 4],
    ['/srv', 'create', FILE, 1],
    ['/srv/shop', 'create', FILE, 1],
  ]);
  expect(result.invalid).toEqual([{ file: FILE, line: 3, message: expect.stringContaining('Y') }]);
  expect(JSON.stringify(result)).not.toContain('hunter2');
  expect(existsSync(root.at('/srv'))).toBe(false);
});

test('--clean gives the bytes freed at the time asked for', async () => {
  const root = rootWith('e /cache - - - 10d').file('/cache/blob', 'x'.repeat(8192));
  const later = new Date(Date.now() + 11 * 86_400_000).toISOString();
  expect(await planJson(root, '--clean')).toMatchObject({ changes: [], bytesFreed: 0 });
  const { status, stdout } = await plan(root, '--clean', '--as-of', later);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^remove +\/cache\/blob {2}file, 8\.0 KiB {2}\/etc\/tmpfiles\.d\/shop\.conf:1$/m);
  expect(stdout).toContain('1 change, 8.0 KiB freed.');
});

test('a boot-only line acts only with --boot', async () => {
  const root = rootWith('r! /stale.lock').file('/stale.lock');
  expect((await planJson(root, '--remove')).changes).toEqual([]);
  expect((await planJson(root, '--remove', '--boot')).changes).toMatchObject([
    { path: '/stale.lock', action: 'remove' },
  ]);
});

test('--systemd-version decides how a line is read', async () => {
  const root = rootWith('d /a\\x20b');
  const pathAt = async (version: string) =>
    (await planJson(root, '--create', '--systemd-version', version)).changes[0].path;
  expect([await pathAt('252'), await pathAt('257')]).toEqual(['/ax20b', '/a b']);
});

test('a FIFO and a gigabyte file named *.conf are gaps, and the other files still count', async () => {
  const root = rootWith('d /srv').fifo('/etc/tmpfiles.d/pipe.conf');
  root.shell('truncate -s 1G etc/tmpfiles.d/huge.conf');
  const { status, stdout } = await plan(root, '--create', '--format', 'json');
  expect(status).toBe(3);
  expect(JSON.parse(stdout)).toMatchObject({
    changes: [{ path: '/srv' }],
    gaps: [{ path: '/etc/tmpfiles.d/huge.conf', reason: 'too-large' }, { path: '/etc/tmpfiles.d/pipe.conf' }],
  });
});

test('it asks for an operation, and for a real version', async () => {
  expect(await plan(rootWith())).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--create, --clean and --remove'),
  });
  expect(await plan(rootWith(), '--create', '--systemd-version', 'new')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('such as 252'),
  });
});
