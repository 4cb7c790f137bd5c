import { privateMounts, scratchRoot } from '@hierwatch/linux/testing';
import { afterEach, expect, test, vi } from 'vitest';
import { MountTable } from '../../../../linux/src/mount-table.ts';
import { scanRoot } from '../../../testing/index.ts';
import { WORLD_WRITABLE_RULES } from '../groups/world-writable.ts';

afterEach(() => vi.restoreAllMocks());

/** Many kernels lack these filesystems, so a tmpfs goes by their name in the mount table. */
async function findingsOn(context, type, script) {
  const root = scratchRoot().directory('/mnt/usb');
  privateMounts(context)(root, '/mnt/usb', '-t', 'tmpfs', 'none');
  root.shell(`cd mnt/usb; mkdir a b; touch {a,b}/{1..150}; chmod -t .; ${script}`);
  const mounts = MountTable.readHost().map((mount) => (mount.path.endsWith('/mnt/usb') ? { ...mount, type } : mount));
  vi.spyOn(MountTable, 'readHost').mockReturnValue(mounts);
  return (await scanRoot(root, { rules: WORLD_WRITABLE_RULES })).findings;
}

test.for(['vfat', 'exfat', 'ntfs3'])('%s mounted 0777 is one finding, with no chmod', async (type, context) => {
  const findings = await findingsOn(context, type, 'chmod -R 777 .');
  expect(findings).toMatchObject([{ rule: 'world-writable-dir', severity: 'high', path: '/mnt/usb' }]);
  expect(findings[0].fix).toEqual({ advice: expect.stringMatching(/fmask=.*dmask=/) });
});

test('so is one whose files alone are open', async (context) => {
  const findings = await findingsOn(context, 'vfat', 'chmod -R 755 .; chmod 777 */*');
  expect(findings).toMatchObject([{ rule: 'world-writable-file', path: '/mnt/usb' }]);
});
