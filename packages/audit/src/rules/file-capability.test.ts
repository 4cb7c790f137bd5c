import { needs } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import { findingsOf } from '../../testing/index.ts';
import { debianPackage, faultsAfterFixing, rpmRoot, serverRoot, summaryOf } from '../../testing/server-root.ts';
import { fileCapability as rule } from './file-capability.ts';

beforeEach((context) => needs(context, 'root', 'setcap'));

function debian(script: string) {
  const root = serverRoot().file('/usr/bin/py', 'python', { mode: 0o755 });
  debianPackage(root, 'iputils-ping', { '/usr/bin/ping': 'ping' });
  debianPackage(root, 'vault', { '/usr/bin/vault': 'vault' });
  root.file('/var/lib/dpkg/info/vault.postinst', 'setcap cap_ipc_lock=+ep /usr/bin/vault\n');
  root.shell(`PATH=$PATH:/usr/sbin; cd usr/bin; setcap cap_net_raw+ep ping cap_ipc_lock+ep vault; ${script}`);
  return root;
}

test.each([
  ['true', []],
  ['setcap cap_setuid+ep py', ['high /usr/bin/py']],
  ['setcap cap_dac_read_search+p py', ['high /usr/bin/py']],
  ['setcap =ep py', ['high /usr/bin/py']],
  ['setcap cap_net_raw+ep py', ['medium /usr/bin/py']],
  ['setcap cap_net_bind_service+ep py', ['low /usr/bin/py']],
  ['setcap cap_setuid+ei py', ['low /usr/bin/py']],
  ['setcap cap_net_raw,cap_sys_admin+ep ping', ['high /usr/bin/ping']],
  ['echo python > ping; setcap cap_net_raw+ep ping', ['medium /usr/bin/ping']],
])('%s gives %j', async (script, expected) => {
  expect(summaryOf(await findingsOf(rule, debian(script)))).toEqual(expected.map((each) => `file-capability ${each}`));
});

test('the fix removes added capabilities, and leaves ping its own', async () => {
  const root = debian('setcap cap_setuid+ep py; ln ping ../../home/alice/p');
  expect(await faultsAfterFixing(root)).toEqual([]);
  expect(root.shell('PATH=$PATH:/usr/sbin; getcap usr/bin/p*')).toMatch(/^usr\/bin\/ping \S*cap_net_raw\S*\n$/);
});

test('rpm: what the package records is quiet', async (context) => {
  needs(context, 'rpm', 'rpmbuild');
  const root = rpmRoot('%attr(755,root,root) %caps(cap_setuid=ep) /usr/bin/a', '%attr(755,root,root) /usr/bin/b');
  root.shell('PATH=$PATH:/usr/sbin; setcap cap_setuid+ep usr/bin/a cap_setuid+ep usr/bin/b');
  expect(summaryOf(await findingsOf(rule, root))).toEqual(['file-capability high /usr/bin/b']);
});
