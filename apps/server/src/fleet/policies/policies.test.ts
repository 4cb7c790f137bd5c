import { AGENT_POLICIES_ROUTE, UNUSABLE_POLICY } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { policyScan, policySection, policyText } from '../../testing/policies.ts';
import { finding, ruleResult } from '../../testing/reports.ts';
import { bearer, testServer } from '../../testing/test-server.ts';

async function setUp() {
  const server = await testServer();
  const put = (body = {}) => server.asAdmin('PUT', 'policies/pay', { text: policyText(), ...body });
  const fetched = async ({ key }) =>
    (await server.app.inject({ method: 'POST', url: AGENT_POLICIES_ROUTE, headers: bearer(key), payload: {} })).json()
      .items;
  const closures = async () =>
    (await server.get('findings', { status: 'resolved' })).items.map(({ path, resolution }) => `${path} ${resolution}`);
  return { server, put, fetched, closures };
}

test('keeps every version, and logs each change', async () => {
  const { server, put } = await setUp();
  const versions = [];
  for (const body of [{ mode: 'trial' }, { mode: 'trial' }, {}, { labels: ['team=pay'] }])
    versions.push((await put(body)).json().version);
  expect((await put({ basedOn: 1 })).statusCode).toBe(409);
  expect((await server.asAdmin('DELETE', 'policies/pay')).statusCode).toBe(204);
  expect((await server.request('policies/pay')).statusCode).toBe(404);
  versions.push((await put({ text: policyText('0600') })).json().version);
  expect(versions).toEqual([1, 1, 2, 3, 4]);
  expect(await server.get('policies/pay/versions/3')).toMatchObject({
    text: policyText(),
    labels: { team: 'pay' },
    removedAt: expect.any(String),
  });
  const logged = await server.database.read.auditEntry.findMany({ where: { subject: 'pay' }, orderBy: { id: 'asc' } });
  expect(logged.map(({ action }) => action.slice(7))).toEqual(['create', 'change', 'change', 'remove', 'create']);
});

test.each([
  [{ text: policyText().replace('max-mode', 'maxmode') }, /line 5.*max-mode/],
  [{ text: policyText().replace('pay', 'other') }, /names the policy "other"/],
  [{ text: `${policyText()}# \0` }, /line 6/],
  [{ label: 'team=pay' }, /label/],
  [{ labels: ['team=a', 'team=b'] }, /labels/],
])('refuses %j', async (body, detail) => {
  const { server, put } = await setUp();
  expect((await put(body)).json()).toMatchObject({ status: 400, detail: expect.stringMatching(detail) });
  expect((await server.get('policies')).items).toEqual([]);
});

test('reaches only hosts that were assigned all of its labels', async () => {
  const { server, put, fetched } = await setUp();
  const labels = { team: 'pay', env: 'prod' };
  const [both, one, claims] = [
    await server.enrol('both'),
    await server.enrol('one'),
    await server.enrol('claims', { labels }),
  ];
  await server.asAdmin('PUT', `hosts/${both.id}/labels`, { labels });
  await server.asAdmin('PUT', `hosts/${one.id}/labels`, { labels: { team: 'pay' } });
  expect((await put({ labels })).json().hosts).toBe(1);
  expect([await fetched(both), await fetched(one), await fetched(claims)]).toEqual([
    [{ name: 'pay', version: 1, mode: 'active', text: policyText() }],
    [],
    [],
  ]);
});

test('a host is covered only if its scan says that it ran this version', async () => {
  const { server, put } = await setUp();
  await put({ mode: 'trial' });
  await put();
  await (await server.enrol('silent')).scan(policyScan([], { version: 2 }));
  server.advance(30 * 86_400_000);
  const scans = {
    current: policyScan([], { version: 2 }),
    outdated: policyScan([]),
    'agent-too-old': {},
    'not-consented': {
      policy: policySection({ acceptsCentral: false, policies: [{ name: 'pay', mode: 'active', file: '/pay.toml' }] }),
    },
    failed: { policy: policySection({ policies: [{ name: 'pay', mode: 'active', version: 2, problem: 'No.' }] }) },
  };
  for (const [name, scan] of Object.entries(scans)) await (await server.enrol(name)).scan(scan);
  await server.enrol('not-scanned');
  const { items } = await server.get('policies/pay/hosts');
  expect(items).toHaveLength(7);
  for (const { name, coverage } of items) expect(coverage).toBe(name);
});

test('no edit or removal of a policy counts as a fix', async () => {
  const { server, closures } = await setUp();
  const host = await server.enrol();
  await host.scan(policyScan(['/a', '/b', '/c', '/d']));
  expect(await server.get('rules/pay.keys')).toMatchObject({ title: 'Title of pay.keys' });
  await host.scan(policyScan(['/b', '/c', '/d']));
  await host.scan(policyScan(['/c', '/d'], { revision: 'r2' }));
  await host.scan(policyScan(['/d'], { revision: 'r2' }));
  await host.scan({
    policy: policySection(),
    gaps: [{ path: '/', reason: UNUSABLE_POLICY, message: 'No.', rules: [] }],
  });
  expect(await closures()).toEqual(['/a fixed', '/b disabled', '/c fixed']);
  await host.scan({ policy: policySection() });
  expect(await closures()).toContain('/d disabled');
});

test('a trial is shown, and counts nowhere', async () => {
  const { server, put } = await setUp();
  await put({ mode: 'trial' });
  const trial = {
    policy: 'pay',
    version: 1,
    rules: [ruleResult({ id: 'pay.keys', count: 1 })],
    findings: [finding('/a', { rule: 'pay.keys' })],
  };
  const policy = policySection({ policies: [{ name: 'pay', mode: 'trial', version: 1 }] });
  const hosts = [await server.enrol('a'), await server.enrol('b')];
  for (const host of hosts) await host.scan({ policy, trials: [trial] });
  expect(await server.get('policies/pay/trial')).toMatchObject({
    hosts: 2,
    failingHosts: 2,
    findings: [{ path: '/a', hosts: 2 }],
  });
  expect(await hosts[0].view()).toMatchObject({ state: 'compliant', score: 100 });
  await hosts[0].scan({ policy, trials: [{ ...trial, rules: [ruleResult({ id: 'pay.keys' })], findings: [] }] });
  expect(await server.get('policies/pay/trial')).toMatchObject({ hosts: 2, failingHosts: 1 });
});
