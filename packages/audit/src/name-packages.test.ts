import { openTree, scratchRoot } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { gatherFacts } from './facts.ts';
import { namePackages } from './name-packages.ts';

test('names the owner of an escaped path, and passes over what the database leaves open', () => {
  const root = scratchRoot()
    .file('/var/lib/dpkg/status', 'Package: listless\nStatus: install ok installed\n')
    .file('/var/lib/dpkg/info/a.list', '/caf\xe9\n');
  const findings = [{ path: '/caf\\xe9' }, { path: '/other' }];
  namePackages(findings, gatherFacts(openTree(root), { profile: 'default', asOf: new Date() }));
  expect(findings).toEqual([{ path: '/caf\\xe9', package: 'a' }, { path: '/other' }]);
});
