import { needs, openTree, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { scanRoot } from '../../testing/index.ts';
import { gatherFacts } from '../facts.ts';
import { runtimeDirPermissions as rule } from './runtime-dir-permissions.ts';

test('each must be a directory of mode 0700 that belongs to its uid', (context) => {
  needs(context, 'root');
  const root = scratchRoot()
    .directory('/run/user/0', { mode: 0o700 })
    .directory('/run/user/1000', { mode: 0o700, uid: 1000, gid: 100 })
    .directory('/run/user/1001', { mode: 0o750, uid: 1001 })
    .directory('/run/user/1002', { mode: 0o700 })
    .symlink('/run/user/1003', '1000')
    .directory('/run/user/notes');
  // A scan would pass the rule over, as this root is no running system.
  const found = {};
  rule.checkHost({
    facts: gatherFacts(openTree(root), { profile: 'default', asOf: new Date() }),
    report: ({ path, message, remedy }) => Object.assign(found, { [path]: [message, remedy] }),
    unseen: () => expect.unreachable(),
    attempt: (look) => look(),
  });
  expect(found).toEqual({
    '/run/user/1001': ['The runtime directory of 1001 does not have mode 0700.', { action: 'set', mode: '00700' }],
    '/run/user/1002': ['The runtime directory of 1002 belongs to root.', undefined],
    '/run/user/1003': ['The runtime directory of 1003 is no directory.', undefined],
  });
});

test('does not apply to an image', async () => {
  const { rules } = await scanRoot(scratchRoot().directory('/run/user/5'), { rules: [rule] });
  expect(rules).toMatchObject([{ status: 'not-applicable' }]);
});
