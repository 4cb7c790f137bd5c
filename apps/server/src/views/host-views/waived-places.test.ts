import { expect, test } from 'vitest';
import { after, DAY } from '../../platform/time.ts';
import { finding, RULE } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';

const flood = finding('/srv/w', {
  discriminator: 'flood:medium',
  fix: { advice: 'Take the bit away.', remedy: { action: 'restrict', mode: 'o-w', tree: { types: ['file'] } } },
});

test.each([
  [{ path: '/srv/w/ab' }, 'except=/srv/w/ab'],
  [{ path: '/srv/w/keep/**' }, 'except=/srv/w/keep'],
  [{ path: '/srv/w/ab', label: 'env=lab' }, 'except=/srv/w/ab'],
  [{ path: '/srv/w/*.lock' }, 'no step'],
  [{ path: '/**/core' }, 'no step'],
  [{ path: '/srv/w/ab', label: 'env=prod' }, 'whole tree'],
  [{ path: '/srv/w/ab', rule: 'another-rule' }, 'whole tree'],
  [{ path: '/srv/x*/ab' }, 'whole tree'],
  [{ path: '/srv' }, 'whole tree'],
])('with a waiver on %j, the fix of a flood has %s', async (scope, expected) => {
  const server = await testServer();
  const host = await server.enrol();
  await server.asAdmin('PUT', `hosts/${host.id}/labels`, { labels: { env: 'lab' } });
  await host.scan({ findings: [flood] });
  const waiver = { rule: RULE, reason: 'The vendor needs it', expiresAt: after(server.clock(), DAY), ...scope };
  expect((await server.asAdmin('POST', 'waivers', waiver)).statusCode).toBe(201);
  for (const path of ['playbook', `hosts/${host.id}/fix-script`]) {
    const { body } = await server.request(path);
    const step = /^ +restrict_tree \/srv\/w .*\s+(except=\S+)?/m.exec(body);
    expect(step ? (step[1] ?? 'whole tree') : 'no step').toBe(expected);
  }
});
