import { needs } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { debianRoot } from './support/debian-root.ts';
import { runAgent } from './support/processes.ts';

test('a fresh Debian 12 server has no finding above low, and a fault names its package', {
  timeout: 1_200_000,
}, async (context) => {
  needs(context, 'root', 'mmdebstrap');
  const root = debianRoot();
  const scan = async () => JSON.parse((await runAgent(['scan', '--root', root.path, '--format', 'json'])).stdout);
  const aboveLow = ({ findings }) => findings.filter(({ severity }) => severity !== 'low');

  const fresh = await scan();
  expect(fresh).toMatchObject({ complete: true, host: { os: { id: 'debian', version: '12' }, systemdVersion: 252 } });
  expect(fresh.entriesScanned).toBeGreaterThan(10_000);
  expect(aboveLow(fresh)).toEqual([]);

  // dpkg knows this one as /bin/ls.
  root.set('/usr/bin/ls', { mode: 0o757 });
  expect(aboveLow(await scan())).toMatchObject([
    { rule: 'world-writable-file', path: '/usr/bin/ls', severity: 'high', package: 'coreutils' },
    { rule: 'system-path-writable', path: '/usr/bin/ls', package: 'coreutils' },
  ]);
});
