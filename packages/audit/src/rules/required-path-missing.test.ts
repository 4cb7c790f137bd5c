import { expect, test } from 'vitest';
import { findingsOf, pathsFoundBy } from '../../testing/index.ts';
import { asLive, layout, MINIMAL } from '../../testing/layouts.ts';
import { requiredPathMissing as rule } from './required-path-missing.ts';

test('each profile requires its own directories, and only the topmost missing one is reported', async () => {
  const root = layout(MINIMAL);
  expect(await pathsFoundBy(rule, root)).toEqual([]);
  expect(await pathsFoundBy(rule, root, { profile: 'systemd' })).toEqual([]);
  const fhs = await pathsFoundBy(rule, root, { profile: 'fhs' });
  expect(fhs).toEqual(expect.arrayContaining(['/opt', '/srv', '/usr/local', '/usr/sbin']));
  expect(fhs).not.toContain('/usr/local/bin');
});

test('a running system needs what is mounted at boot', async () => {
  const root = layout(MINIMAL);
  expect(await pathsFoundBy(asLive(rule), root)).toEqual(['/dev', '/run']);
  expect(await pathsFoundBy(asLive(rule), root, { profile: 'systemd' })).toEqual(['/dev', '/proc', '/run', '/sys']);
});

test.each([
  [
    '',
    [
      {
        observed: 'nothing',
        fix: { command: expect.stringMatching(/&& install -d -m 1777 -o 0 -g 0 -- \S+\/var\/tmp$/) },
      },
    ],
  ],
  ['var/tmp=', [{ observed: 'a regular file', fix: expect.not.objectContaining({ command: expect.anything() }) }]],
  ['var/tmp->gone', [{ observed: 'a symlink to gone' }]],
  ['var/tmp->tmp', [{ observed: 'a symlink to tmp' }]],
  ['var/tmp->../tmp', []],
])('/var/tmp as "%s"', async (word, findings) => {
  expect(await findingsOf(rule, layout(MINIMAL.replace('var/tmp', word)))).toMatchObject(findings);
});

test('in an image, a link may lead to what boot creates', async () => {
  const root = layout(`${MINIMAL} run var/lock->../run/lock`);
  expect(await pathsFoundBy(rule, root, { profile: 'fhs' })).not.toContain('/var/lock');
  expect(await pathsFoundBy(asLive(rule), root, { profile: 'fhs' })).toContain('/var/lock');
});
