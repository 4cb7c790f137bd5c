import { expect, test } from 'vitest';
import { appContext } from '../../entry/app.ts';
import { after, DAY, HOUR } from '../../platform/time.ts';
import { finding, RULE } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { retireSilentHosts } from './retirement.ts';

const findings = [finding('/x'), finding('/waived')];

async function setUp() {
  const server = await testServer({ logLevel: 'silent' });
  const [runner, claimant] = [await server.enrol('ci-1'), await server.enrol('web-1')];
  await server.asAdmin('PUT', `hosts/${runner.id}/labels`, { labels: { role: 'ci' } });
  await claimant.scan({ host: { hostname: 'web-1', labels: { role: 'ci' } } });
  await runner.scan({ findings });
  await runner.machine('boot').checkIn();
  const expiresAt = after(server.clock(), 30 * DAY);
  await server.asAdmin('POST', 'waivers', { rule: RULE, path: '/waived', reason: 'Known', expiresAt });
  const retire = () => retireSilentHosts(appContext(server), [{ label: 'role=ci', silenceMs: 12 * HOUR }]);
  const inService = async () => (await server.get('hosts', { sort: 'name' })).items.map(({ name }) => name);
  return { server, runner, retire, inService };
}

test.each(['report', 'check-in'])(
  'a silent host with the assigned label retires, and a %s brings it back whole',
  async (call) => {
    const { server, runner, retire, inService } = await setUp();
    const lists = () =>
      Promise.all([
        ...['findings', 'finding-groups', 'rule-tallies', 'labels'].map((list) => server.get(list)),
        ...['waived', 'resolved'].map((status) => server.get('findings', { status })),
      ]);
    const before = await lists();
    server.advance(11 * HOUR);
    await retire();
    expect(await inService()).toEqual(['ci-1', 'web-1']);
    server.advance(2 * HOUR);
    await retire();
    expect(await inService()).toEqual(['web-1']);
    expect((await server.get('findings')).items).toEqual([]);

    server.advance(HOUR);
    if (call === 'report') expect(await runner.scan({ findings })).toMatchObject({ outcome: 'applied', opened: 0 });
    else expect(await runner.machine('boot').checkIn()).toEqual({});
    await retire();
    expect(await runner.view()).toMatchObject({ retiredAt: null, state: 'non-compliant', waivedFindings: 1 });
    expect(await lists()).toEqual(before);
    const { items } = (await server.asAdmin('GET', 'audit-log?actor=auto-retire')).json();
    expect(items.map(({ action }) => action)).toEqual(['host.return', 'host.retire']);
  },
);

test('once an admin retires it too, it cannot come back', async () => {
  const { server, runner, retire, inService } = await setUp();
  server.advance(DAY);
  await retire();
  await server.asAdmin('POST', `hosts/${runner.id}/retire`);
  expect(await runner.machine('boot').checkIn()).toMatchObject({ status: 401 });
  expect(await inService()).toEqual(['web-1']);
});
