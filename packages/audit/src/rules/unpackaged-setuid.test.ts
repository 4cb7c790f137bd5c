import { scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { pathsFoundBy, scanRoot } from '../../testing/index.ts';
import { unpackagedSetuid as rule } from './unpackaged-setuid.ts';

const debian = () =>
  scratchRoot()
    .file('/var/lib/dpkg/status', 'Package: login\nStatus: install ok installed\n')
    .file('/var/lib/dpkg/info/login.list', '/bin/su\n')
    .file('/usr/bin/su', '', { mode: 0o4755 })
    .symlink('/bin', 'usr/bin');

test('finds setuid and setgid files that no package ships', async () => {
  const root = debian()
    .file('/usr/bin/su2', '', { mode: 0o4755 })
    .file('/opt/su', '', { mode: 0o2755 })
    .file('/opt/sticky', '', { mode: 0o1755 })
    .directory('/srv/team', { mode: 0o2775 });
  expect(await pathsFoundBy(rule, root)).toEqual(['/opt/su', '/usr/bin/su2']);
});

test('a statoverride counts if it grants the bit', async () => {
  const root = debian()
    .file('/var/lib/dpkg/statoverride', 'root root 4755 /bin/my tool\nroot root 755 /opt/b\n')
    .file('/usr/bin/my tool', '', { mode: 0o4755 })
    .file('/opt/b', '', { mode: 0o4755 });
  expect(await pathsFoundBy(rule, root)).toEqual(['/opt/b']);
});

test('a database without its lists is a gap', async () => {
  const root = debian();
  root.shell('rm -r var/lib/dpkg/info');
  expect(await scanRoot(root, { rules: [rule] })).toMatchObject({
    findings: [],
    gaps: [{ path: '/usr/bin/su', reason: 'package-database' }],
    rules: [{ status: 'incomplete' }],
  });
});

test('does not apply without a package manager', async () => {
  const { rules } = await scanRoot(scratchRoot().file('/x', '', { mode: 0o4755 }), { rules: [rule] });
  expect(rules).toMatchObject([{ status: 'not-applicable' }]);
});
