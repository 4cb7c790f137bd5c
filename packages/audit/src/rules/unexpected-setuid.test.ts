import { needs } from '@hierwatch/linux/testing';
import { beforeEach, expect, test } from 'vitest';
import { accessOf } from '../../testing/fix-script.ts';
import { findingsOf } from '../../testing/index.ts';
import {
  debianPackage,
  faultsAfterFixing,
  faultsIn,
  rpmRoot,
  serverRoot,
  summaryOf,
} from '../../testing/server-root.ts';
import { unexpectedSetuid as rule } from './unexpected-setuid.ts';

beforeEach((context) => needs(context, 'root'));

function debian(script: string) {
  const root = serverRoot();
  debianPackage(root, 'findutils', { '/usr/bin/find': 'find' });
  debianPackage(root, 'passwd', { '/usr/bin/chfn': 'chfn', '/usr/bin/chage': 'chage' });
  debianPackage(root, 'sudo', { '/usr/bin/sudo': 'sudo' });
  debianPackage(root, 'vendor', { '/usr/bin/helper': 'helper' });
  root.shell(`cd usr/bin; chgrp 42 chage; chmod g+s chage; chmod u+s chfn sudo; ${script}`);
  return root;
}
const override = (path: string) => `echo root root 4755 ${path} > ../../var/lib/dpkg/statoverride`;

test.each([
  ['true', []],
  ['chmod u-s chfn; chmod 4750 sudo', []],
  [`chmod u+s helper; ${override('/usr/bin/helper')}`, []],
  ['chmod u+s helper', ['low /usr/bin/helper']],
  ['chmod u+s find', ['high /usr/bin/find']],
  ['chmod g+s find', ['high /usr/bin/find']],
  [`chmod u+s find; ${override('/usr/bin/find')}`, ['high /usr/bin/find']],
  ['chmod u+s chage', ['high /usr/bin/chage']],
  ['chgrp 0 chage; chmod g+s chage', ['high /usr/bin/chage']],
  ['echo dash > chfn', ['high /usr/bin/chfn']],
])('dpkg: %s gives %j', async (script, expected) => {
  expect(summaryOf(await findingsOf(rule, debian(script)))).toEqual(
    expected.map((each) => `unexpected-setuid ${each}`),
  );
});

test('the fix clears added bits alone, and removes a link to sudo without touching sudo', async () => {
  const root = debian('chmod u+s find chage; echo dash > chfn; ln sudo ../../home/alice/s');
  const link = (await faultsIn(root)).find(({ path }) => path === '/home/alice/s');
  expect(link).toMatchObject({
    rule: 'unpackaged-setuid',
    message: expect.stringContaining('hard link to /usr/bin/sudo'),
  });
  expect(await faultsAfterFixing(root)).toEqual([]);
  expect(['sudo', 'chage', 'find'].map((name) => accessOf(root, `/usr/bin/${name}`))).toEqual([
    '4755 0:0',
    '2755 0:42',
    '755 0:0',
  ]);
});

test('rpm: goes by the recorded mode and digest', async (context) => {
  needs(context, 'rpm', 'rpmbuild');
  const root = rpmRoot(
    '%attr(4755,root,root) /usr/bin/a',
    '%attr(4755,root,root) /usr/bin/b',
    '%attr(755,root,root) /usr/bin/c',
  );
  expect(await findingsOf(rule, root)).toEqual([]);
  root.shell('echo shell > usr/bin/b; chmod u+s usr/bin/c');
  expect(summaryOf(await findingsOf(rule, root))).toEqual([
    'unexpected-setuid high /usr/bin/b',
    'unexpected-setuid high /usr/bin/c',
  ]);
});
