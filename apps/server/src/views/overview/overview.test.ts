import { HOST_STATES } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { SERVER } from '../../access/caller.ts';
import { assignLabels, retireHost } from '../../fleet/hosts/management.ts';
import { after, DAY, HOUR } from '../../platform/time.ts';
import { finding, gap, RULE, report } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { fleetAt, hostStatesAt } from './past.ts';
import { pastDays } from './trend.ts';

const silentAfterHours = 30;
const high = (path) => finding(path, { rule: 'device-outside-dev', severity: 'high' });

test('every number is the length of the list behind it', async () => {
  const server = await testServer({ silentAfterHours });
  const [a, b, c, quiet, gone] = await Promise.all(['a', 'b', 'c', 'quiet', 'gone'].map((name) => server.enrol(name)));
  await a.scan({ findings: [finding('/old'), finding('/fixed-long-ago'), finding('/fixed')] });
  await a.scan({ findings: [finding('/old'), finding('/fixed')] });
  await quiet.scan({ findings: [finding('/old')] });
  server.advance(8 * DAY);
  await a.scan({ findings: [finding('/old'), finding('/new'), high('/new'), finding('/waived')] });
  await b.scan();
  await c.scan({ gaps: [gap('/root')] });
  await gone.scan({ findings: [high('/new')] });
  await retireHost({ ...SERVER, actor: 'ann' }, server, gone.id);
  await server.asAdmin('POST', 'waivers', {
    rule: RULE,
    path: '/waived',
    reason: 'Known',
    expiresAt: after(server.clock(), DAY),
  });

  const { fleet, week, commonestRules, worstHosts, trend } = await server.get('overview');
  const length = async (list, query = {}) => (await server.get(list, query)).items.length;
  expect(fleet).toEqual(await server.get('fleet'));
  expect([fleet.hosts, await length('hosts')]).toEqual([4, 4]);
  for (const state of HOST_STATES)
    expect([fleet.hostsByState[state], await length('hosts', { state })]).toEqual([1, 1]);
  for (const [severity, count] of Object.entries(fleet.openFindings))
    expect(await length('findings', { severity })).toBe(count);

  const opened = { firstSeenFrom: week.from };
  const closed = { status: 'resolved', resolvedFrom: week.from };
  expect(week).toMatchObject({ new: 2, newHigh: 1, resolved: 2, fixed: 1 });
  expect(week).toMatchObject({
    new: await length('findings', opened),
    newHigh: await length('findings', { ...opened, severity: 'high' }),
    resolved: await length('findings', closed),
    fixed: await length('findings', { ...closed, resolution: 'fixed' }),
  });

  expect(commonestRules).toEqual([
    { rule: RULE, hosts: 2, findings: 3 },
    { rule: 'device-outside-dev', hosts: 1, findings: 1 },
  ]);
  for (const { rule, hosts, findings } of commonestRules) {
    expect([await length('hosts', { rule }), await length('findings', { rule })]).toEqual([hosts, findings]);
  }
  expect(worstHosts.map(({ name }) => name)).toEqual(['a', 'quiet']);
  for (const { id, openFindings } of worstHosts)
    expect(await length('findings', { host: id, severity: 'medium' })).toBe(openFindings.medium);
  expect(trend.at(-1)).toEqual(await fleetAt(SERVER, { ...server, silentAfterHours }, server.clock()));
});

test('the past is what the host list said at the time', async () => {
  const server = await testServer({ silentAfterHours });
  const context = { ...server, silentAfterHours };
  const said = new Map();
  const note = async () => {
    const { items } = await server.get('hosts');
    said.set(
      server.clock(),
      items.map(({ id, name, state, score, openFindings, waivedFindings }) => ({
        id,
        name,
        state,
        score,
        openFindings,
        waivedFindings,
      })),
    );
    server.advance(1);
  };
  await note();
  const a = await server.enrol('a');
  await note();
  await a.scan({ findings: [finding('/a')] });
  await note();
  server.advance(silentAfterHours * HOUR - 1);
  await note();
  await note();
  const b = await server.enrol('b');
  await b.scan({ findings: [high('/b')] });
  await a.scan();
  await note();
  const both = server.clock();
  await assignLabels({ ...SERVER, actor: 'ann' }, server, b.id, { env: 'lab' });
  server.advance();
  await retireHost({ ...SERVER, actor: 'ann' }, server, b.id);
  await note();

  expect([...said.values()].map((hosts) => hosts[0]?.state)).toEqual([
    undefined,
    'silent',
    'non-compliant',
    'non-compliant',
    'silent',
    'compliant',
    'compliant',
  ]);
  for (const [moment, hosts] of said) {
    expect(await hostStatesAt(SERVER, context, moment)).toMatchObject(hosts);
    const { hostsByState } = await fleetAt(SERVER, context, moment);
    for (const state of HOST_STATES)
      expect(hostsByState[state]).toBe(hosts.filter((host) => host.state === state).length);
  }
  // b's failing rule weighs as its high finding.
  expect(await fleetAt(SERVER, context, both)).toMatchObject({ hosts: 2, meanScore: 61 });
  expect(await fleetAt(SERVER, context, both, { label: 'env=lab' })).toMatchObject({ hosts: 1, meanScore: 23 });
  expect(await hostStatesAt(SERVER, context, both, { label: 'env=lab' })).toMatchObject([{ name: 'b' }]);
});

test('the trend follows a late report and an adoption', async () => {
  const server = await testServer({ silentAfterHours });
  const lastDays = async (state) =>
    (await server.get('overview')).trend.slice(-5).map((day) => day.hostsByState[state]);
  const host = await server.enrol();
  await host.scan();
  const heldBack = report(server.advance(2 * DAY));
  server.advance(DAY);
  const again = await server.enrol();
  server.advance(DAY);
  expect((await server.get('overview')).trend).toHaveLength(57);
  expect(await lastDays('compliant')).toEqual([1, 0, 0, 0, 0]);
  expect(await lastDays('silent')).toEqual([0, 1, 1, 2, 2]);

  await server.asAdmin('POST', `hosts/${again.id}/adopt`, { previousHostId: host.id });
  expect(await lastDays('silent')).toEqual([0, 1, 1, 1, 1]);
  await again.deliver(heldBack);
  expect(await lastDays('compliant')).toEqual([1, 0, 1, 0, 0]);
});

test('past days are stored for every server, and follow a late report that changes nothing', async () => {
  const server = await testServer({ silentAfterHours });
  const compliant = async () => (await server.get('overview')).trend.slice(-5).map((day) => day.hostsByState.compliant);
  const stored = () => server.database.read.trendDay.count({ where: { figures: { not: null } } });
  const host = await server.enrol();
  await host.scan();
  const heldBack = report(server.advance(2 * DAY));
  server.advance(2 * DAY);
  expect([await compliant(), await stored()]).toEqual([[1, 0, 0, 0, 0], 56]);
  await host.deliver(heldBack);
  expect(await stored()).toBe(54);
  expect([await compliant(), await stored()]).toEqual([[1, 0, 1, 0, 0], 56]);
  await host.scan();
  expect(await stored()).toBe(56);
});

test('a day that changes while it is being worked out is not kept', async () => {
  const server = await testServer({ silentAfterHours });
  const host = await server.enrol();
  const heldBack = report(server.advance());
  server.advance(DAY);
  let writes = 0;
  const write = async (work) => {
    if (++writes === 2) await host.deliver(heldBack);
    return server.database.write(work);
  };
  const context = { ...server, silentAfterHours };
  const yesterday = async (context) => (await pastDays(SERVER, context)).at(-1).hostsByState;
  expect(await yesterday({ ...context, database: { read: server.database.read, write } })).toMatchObject({ silent: 1 });
  expect(await yesterday(context)).toMatchObject({ silent: 0, compliant: 1 });
});

test('a label’s trend follows a change of its hosts, and a late report', async () => {
  const server = await testServer();
  const [first, second] = [await server.enrol('a'), await server.enrol('b')];
  await server.asAdmin('PUT', `hosts/${first.id}/labels`, { labels: { team: 'pay' } });
  const late = report(server.advance());
  server.advance(DAY);
  async function yesterday() {
    // As the server's job does, which stores the fleet's days.
    await server.get('overview');
    const [once, again] = [
      await server.get('overview', { label: 'team=pay' }),
      await server.get('overview', { label: 'team=pay' }),
    ];
    expect(again).toEqual(once);
    return once.trend.at(-2).hostsByState;
  }
  expect(await yesterday()).toMatchObject({ silent: 1, compliant: 0 });
  await server.asAdmin('PUT', `hosts/${second.id}/labels`, { labels: { team: 'pay' } });
  expect(await yesterday()).toMatchObject({ silent: 2, compliant: 0 });
  await first.deliver(late);
  expect(await yesterday()).toMatchObject({ silent: 1, compliant: 1 });
});
