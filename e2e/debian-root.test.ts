import { needs } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { debianRoot, LOADED_DEBIAN_13 } from './support/debian-root.ts';
import { runAgent } from './support/processes.ts';

const IN_60_DAYS = ['--as-of', new Date(Date.now() + 60 * 86_400_000).toISOString()];
const scan = async (root, ...flags: string[]) =>
  JSON.parse((await runAgent(['scan', '--root', root.path, '--format', 'json', ...flags])).stdout);
const aboveLow = ({ findings }) => findings.filter(({ severity }) => severity !== 'low');

test('a fresh Debian 12 server has no finding above low, and a fault names its package', {
  timeout: 1_200_000,
}, async (context) => {
  needs(context, 'root', 'mmdebstrap');
  const root = debianRoot();

  const fresh = await scan(root);
  expect(fresh).toMatchObject({ complete: true, host: { os: { id: 'debian', version: '12' }, systemdVersion: 252 } });
  expect(fresh.entriesScanned).toBeGreaterThan(10_000);
  expect(aboveLow(fresh)).toEqual([]);
  expect(aboveLow(await scan(root, ...IN_60_DAYS))).toEqual([]);

  // dpkg knows this one as /bin/ls.
  root.set('/usr/bin/ls', { mode: 0o757 });
  expect(aboveLow(await scan(root))).toMatchObject([
    { rule: 'world-writable-file', path: '/usr/bin/ls', severity: 'high', package: 'coreutils' },
    { rule: 'system-path-writable', path: '/usr/bin/ls', package: 'coreutils' },
  ]);
});

test('Debian 13 with 61 server packages has none either, today, in 60 days, or as a nested root', {
  timeout: 1_800_000,
}, async (context) => {
  needs(context, 'root', 'mmdebstrap');
  const outer = debianRoot().directory('/srv/trixie');
  const root = debianRoot({ path: `${outer.path}/srv/trixie` }, LOADED_DEBIAN_13);
  const fresh = await scan(root);
  expect(fresh).toMatchObject({ complete: true, host: { os: { id: 'debian', version: '13' } } });
  expect(aboveLow(fresh)).toEqual([]);
  expect(aboveLow(await scan(root, ...IN_60_DAYS))).toEqual([]);
  expect(aboveLow(await scan(outer))).toEqual([]);
});

test('a careless chown -R of /etc is one finding', { timeout: 1_200_000 }, async (context) => {
  needs(context, 'root', 'mmdebstrap');
  const root = debianRoot();
  root.shell('chroot . useradd --create-home --uid 1000 alice; chown -R 1000:1000 etc');
  expect(aboveLow(await scan(root))).toMatchObject([{ rule: 'config-writable', path: '/etc' }]);
});
