import { expect, test } from 'vitest';
import { findingsOf, pathsFoundBy } from '../../testing/index.ts';
import { asLive, layout } from '../../testing/layouts.ts';
import { compatSymlink as rule } from './compat-symlink.ts';

const USR = 'usr/bin usr/lib';
const MERGED = `${USR} usr/sbin bin->usr/bin sbin->usr/sbin lib->/usr/lib`;
const ONE_BIN = `${USR} usr/sbin->bin bin->usr/bin sbin->usr/bin lib->usr/lib`;

test.each([
  ['merged', MERGED, [], ['/usr/sbin']],
  ['sbin merged into bin', `${ONE_BIN} lib64->usr/lib`, [], []],
  ['multiarch', `${ONE_BIN} lib64->usr/lib/x86_64-linux-gnu`, [], []],
  ['split', `${USR} usr/sbin bin sbin lib lib64->lib`, [], ['/bin', '/lib', '/lib64', '/sbin', '/usr/sbin']],
  ['half merged', `${ONE_BIN} lib64`, ['/lib64'], ['/lib64']],
  ['a wrong target', ONE_BIN.replace('lib->usr/lib', 'lib->usr/bin'), ['/lib'], ['/lib']],
  ['a lost link', ONE_BIN.replace(' bin->usr/bin', ''), ['/bin'], ['/bin']],
  ['/var/run before /run exists', `${ONE_BIN} var/run->../run`, [], []],
  ['/var/run as a directory', `${ONE_BIN} run var/run`, ['/var/run'], ['/var/run']],
  ['/var/run as a loop', `${ONE_BIN} run var/run->run`, ['/var/run'], ['/var/run']],
])('%s', async (_name, words, byDefault, bySystemd) => {
  const root = layout(words);
  expect(await pathsFoundBy(rule, root)).toEqual(byDefault);
  expect(await pathsFoundBy(rule, root, { profile: 'systemd' })).toEqual(bySystemd);
});

test('a running system needs /var/run', async () => {
  expect(await findingsOf(asLive(rule), layout(MERGED))).toMatchObject([
    { path: '/var/run', observed: 'nothing', expected: 'a symlink to /run' },
  ]);
});
