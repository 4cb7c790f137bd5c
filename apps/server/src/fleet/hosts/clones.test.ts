import { AGENT_PROBLEM_TYPES } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../platform/time.ts';
import { finding, report } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { handBack, handOver, judgeSender, machinesOf } from './machines.ts';

const REFUSED = { status: 409, type: AGENT_PROBLEM_TYPES.cloned, detail: expect.stringContaining('enrol --force') };
const APPLIED = { outcome: 'applied' };

async function setUp() {
  const server = await testServer();
  const host = await server.enrol();
  const original = host.machine('boot-a', 'board-1');
  await original.scan(1, { findings: [finding('/a'), finding('/b')] });
  return { server, host, original };
}

test('reboots and reports spooled in an earlier boot are no conflict', async () => {
  const { server, host } = await setUp();
  const spooled = report(server.advance(), { sequence: 2, host: { hostname: 'web-1', bootId: 'boot-a' } });
  await host.machine('boot-b', 'board-1').checkIn();
  expect(await host.machine('boot-c').deliver(spooled)).toMatchObject(APPLIED);
  expect(await host.machine('boot-d', 'board-1').deliver(spooled)).toMatchObject({ outcome: 'duplicate' });
  expect((await host.view()).conflict).toBeNull();
});

test('other hardware is refused at once, and shown until dismissed or quiet', async () => {
  const { server, host, original } = await setUp();
  const clone = host.machine('boot-b', 'board-2');
  expect([await clone.scan(2), await clone.checkIn()]).toMatchObject([REFUSED, REFUSED]);
  expect((await server.get('hosts')).items).toMatchObject([
    { conflict: { kind: 'hardware' }, openFindings: { medium: 2 } },
  ]);
  expect(await original.scan(2)).toMatchObject(APPLIED);

  await server.asAdmin('DELETE', `hosts/${host.id}/conflict`);
  expect(await clone.scan(3)).toMatchObject(REFUSED);
  expect((await host.view()).conflict).toBeNull();
  await host.machine('boot-c', 'board-3').checkIn();
  expect((await host.view()).conflict).not.toBeNull();
  server.advance(DAY);
  expect((await host.view()).conflict).toBeNull();
});

test("the original's return takes back all that a clone wrote", async () => {
  const { server, host, original } = await setUp();
  const [before, findings] = [await host.view(), await server.get('findings')];
  const clone = host.machine('boot-b', 'board-1');
  const own = { host: { hostname: 'copy' }, findings: [finding('/b', { severity: 'high' }), finding('/c')] };
  expect(await clone.scan(2, own)).toMatchObject(APPLIED);
  const at = server.advance().toISOString();

  expect(await original.checkIn()).toEqual({ scanRequest: { id: expect.any(String) } });
  const { name, score, openFindings, latestScan } = before;
  expect(await host.view()).toMatchObject({ name, score, openFindings, latestScan, conflict: { kind: 'boot' } });
  expect([await server.get('findings'), await server.get('findings', { at })]).toEqual([findings, findings]);
  expect((await server.get('findings', { status: 'resolved' })).items).toMatchObject([
    { path: '/c', resolution: 'disowned' },
  ]);
  expect((await server.get('scans')).items).toMatchObject([{ outcome: 'disowned' }, APPLIED]);
  expect(await clone.scan(3)).toMatchObject(REFUSED);
  expect(await original.scan(2, { findings: [finding('/a')] })).toMatchObject({ opened: 0, resolved: 1 });

  await server.enrol('copy', { bootId: 'boot-b' });
  expect((await host.view()).conflict).toBeNull();
});

test('a copy of a running machine stays refused while the original reports', async () => {
  const { server, host, original } = await setUp();
  await original.scan(2);
  const copied = report(server.advance(MINUTE), { sequence: 2 });
  expect(await original.deliver(copied)).toMatchObject(REFUSED);
  expect(await original.scan(3, { scanRequestId: (await original.checkIn()).scanRequest.id })).toMatchObject(APPLIED);
  server.advance(5 * HOUR);
  expect(await original.deliver(copied)).toMatchObject(REFUSED);
  expect((await host.view()).conflict.kind).toBe('sequence');
});

test.each([
  ['a backup, at once', 'boot-b', APPLIED],
  ['a memory snapshot, after an hour', 'boot-a', REFUSED],
])('a host goes on from %s', async (_name, bootId, first) => {
  const { server, host, original } = await setUp();
  for (const sequence of [2, 3, 4]) await original.scan(sequence);
  const restored = host.machine(bootId, 'board-1');
  const rewound = report(server.advance(), { sequence: 2 });
  expect(await restored.deliver(rewound)).toMatchObject(first);
  server.advance(HOUR);
  await restored.deliver(rewound);
  expect([await restored.scan(3), await restored.scan(4)]).toMatchObject([APPLIED, APPLIED]);
  expect((await host.view()).conflict.kind).toBe('restored');
});

test('an upload that began before a reboot is not a second machine', () => {
  const machines = { ...machinesOf({}), bootId: 'b', earlier: [{ bootId: 'a', replacedAt: 10 }] };
  expect([9, 10].map((arrivedAt) => judgeSender(machines, { bootId: 'a', arrivedAt }).is)).toEqual([
    'holder',
    'original',
  ]);
});

test('in any order of calls, the boot that spoke first is never refused, and no rival is heard after its return', () => {
  const property = fc.property(fc.array(fc.constantFrom('a', 'b', 'c', 'd'), { minLength: 1 }), (boots) => {
    let machines = machinesOf({});
    const call = (bootId) => {
      const sender = { bootId, arrivedAt: 0 };
      const verdict = judgeSender(machines, sender);
      if (verdict.is === 'newcomer') machines = handOver(machines, sender, {});
      if (verdict.is === 'original') machines = handBack(machines, verdict.boot, sender);
      return verdict.is !== 'clone';
    };
    for (const boot of [...boots, boots[0]]) call(boot);
    expect(boots.map(call)).toEqual(boots.map((boot) => boot === boots[0]));
  });
  fc.assert(property, { seed: 5 });
});
