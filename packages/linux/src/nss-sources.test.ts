import { expect, test } from 'vitest';
import { needs, scratchRoot } from '../testing/index.ts';

// It knows no one, and is down for uid 40001.
const MODULE = `int _nss_flaky_getpwuid_r(unsigned uid, void *record, char *strings, unsigned long size, int *error) {
  *error = 2;
  return uid == 40001 ? -1 : 0;
}`;
const PROGRAM = `import { Accounts, Tree } from '${new URL('index.ts', import.meta.url).pathname}';
const accounts = new Accounts(Tree.open('/'));
console.log([0, 40000, 40001].map((uid) => String(accounts.claimsUid(uid))).join());`;

test.for(['flaky files', 'files notinstalled flaky'])(
  'a source that is down is no "not found": %s',
  (sources, context) => {
    needs(context, 'root', 'mounts', 'cc');
    const root = scratchRoot()
      .file('/flaky.c', MODULE)
      .file('/ask.mts', PROGRAM)
      .file('/nsswitch.conf', `passwd: ${sources}\n`);
    const output = root.shell(`cc -shared -fPIC -o libnss_flaky.so.2 flaky.c
    LD_LIBRARY_PATH=$PWD unshare --mount sh -ec 'mount --bind nsswitch.conf /etc/nsswitch.conf
      ${process.execPath} --import ${import.meta.resolve('tsx')} ask.mts'`);
    expect(output.trim()).toBe('true,false,undefined');
  },
);
