import { expect, test } from 'vitest';
import { openTree, scratchRoot } from '../testing/index.ts';
import { detectSystemdVersion } from './systemd-version.ts';

test.each([
  ['/usr/lib/x86_64-linux-gnu/systemd/libsystemd-shared-252.so', 252],
  ['/usr/lib/arm-linux-gnueabihf/systemd/libsystemd-shared-257.so', 257],
  ['/lib/systemd/libsystemd-shared-245.so', 245],
  ['/usr/lib64/systemd/libsystemd-shared-255.4-1.fc40.so', 255],
  ['/usr/lib/systemd/libsystemd-shared-258.1-1.so', 258],
  ['/usr/lib/x86_64-linux-gnu/libsystemd.so.0', undefined],
])('%s means version %s', (library, version) => {
  expect(detectSystemdVersion(openTree(scratchRoot().file(library)))).toBe(version);
});

test("Debian's standalone package has no library", () => {
  const stanza = (name, version) => `Package: ${name}\nStatus: install ok installed\nSize: 1\nVersion: ${version}\n\n`;
  const root = scratchRoot()
    .file('/usr/bin/systemd-tmpfiles')
    .file('/var/lib/dpkg/status', stanza('sed', '4.9') + stanza('systemd-standalone-tmpfiles', '252.39-1'));
  expect(detectSystemdVersion(openTree(root))).toBe(252);
});
