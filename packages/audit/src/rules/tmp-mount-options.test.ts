import { privateMounts } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { findingsOf, scanRoot } from '../../testing/index.ts';
import { asLive, layout } from '../../testing/layouts.ts';
import { tmpMountOptions as rule } from './tmp-mount-options.ts';

test.for([
  ['default', 'nodev,nosuid', []],
  ['default', 'ro,nosuid', ['nodev']],
  ['systemd', 'noexec', ['nodev', 'nosuid']],
  ['hardened', 'nodev,nosuid', ['noexec']],
  ['hardened', 'nodev,nosuid,noexec', []],
] as const)('%s profile, mounted %s', async ([profile, options, missing], context) => {
  const mount = privateMounts(context);
  const root = layout('tmp var/tmp->../tmp dev/shm');
  mount(root, '/tmp', '-t', 'tmpfs', '-o', options, 'none');
  expect(await findingsOf(asLive(rule), root, { profile })).toMatchObject(
    missing.map((discriminator) => ({ path: '/tmp', discriminator })),
  );
});

test('a service’s private /tmp is a gap, and no finding', async (context) => {
  const mount = privateMounts(context);
  const root = layout('tmp/systemd-private-1-a.service-x/tmp');
  mount(root, '/tmp', '--bind', `${root.path}/tmp/systemd-private-1-a.service-x/tmp`);
  expect(await scanRoot(root, { rules: [asLive(rule)] })).toMatchObject({
    findings: [],
    gaps: [{ path: '/tmp', reason: 'sandboxed' }],
  });
});

test('does not apply to an image', async () => {
  expect((await scanRoot(layout('tmp'), { rules: [rule] })).rules).toMatchObject([{ status: 'not-applicable' }]);
});
