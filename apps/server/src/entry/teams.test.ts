// Walks every route of the OpenAPI document as a team's admin. A new route is walked without being listed here.
import { SESSION_COOKIE } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { startSession } from '../access/auth/sessions.ts';
import { createToken } from '../access/auth/tokens.ts';
import { after, DAY } from '../platform/time.ts';
import { BENCHMARK, benchmarkScan, policyText } from '../testing/policies.ts';
import { finding, ruleResult } from '../testing/reports.ts';
import { bearer, testServer } from '../testing/test-server.ts';

const RULE = 'world-writable-file';
const SHARED = '/srv/shared';

async function fleet(teams: string[]) {
  const server = await testServer();
  const call = async (headers, method, path, payload?) =>
    server.app.inject({ method, url: path.startsWith('/') ? path : `/api/v1/${path}`, headers, payload });
  const fleetAdmin = bearer(await createToken(server, { role: 'admin' }));
  const admin = async (method, path, payload?) => {
    const answer = await call(fleetAdmin, method, path, payload);
    expect(answer.statusCode, answer.body).toBeLessThan(300);
    return answer.body && answer.json();
  };
  const [start, expiresAt] = [server.clock(), after(server.clock(), 9 * DAY)];
  const made = {};
  for (const team of teams) {
    const [label, labels] = [`team=${team}`, [`team=${team}`]];
    // Each host claims to be of the team pay, and they share a machine id.
    const facts = {
      hostname: `${team}-host`,
      machineIdHash: 'same',
      labels: { team: 'pay' },
      os: { id: team, version: '1', name: team },
    };
    const host = await server.enrol(facts.hostname, facts);
    await admin('PUT', `hosts/${host.id}/labels`, { labels: { team, [`${team}-only`]: 'yes' } });
    const scan = benchmarkScan([`/${team}/control`]);
    const own = [SHARED, `/${team}/open`, `/${team}/waived`].map((path) => finding(path, { rule: RULE }));
    await host.scan({
      ...scan,
      host: facts,
      agentVersion: `0.1.0-${team}`,
      rules: [...scan.rules, ruleResult({ id: RULE, count: 3 })],
      findings: [...scan.findings, ...own],
    });
    const findings = (await admin('GET', `findings?host=${host.id}`)).items.map(({ id }) => id);
    const { user } = await admin('POST', 'users', { username: `${team}-user`, role: 'admin', labels });
    await admin('POST', 'notes', { findingIds: findings, text: `note of ${team}` });
    await admin('POST', 'assignments', { findingIds: findings, assignee: user.username });
    const waive = (more) =>
      admin('POST', 'waivers', { rule: RULE, path: `/${team}/waived`, reason: team, expiresAt, ...more });
    const waivers = [await waive({ label }), await waive({ hostId: host.id }), await waive({})];
    await admin('PUT', `policies/${team}`, { text: policyText().replace('"pay"', `"${team}"`), labels, mode: 'trial' });
    const { token } = await admin('POST', 'tokens', { name: team, role: 'viewer', labels });
    const destination = await admin('POST', 'destinations', {
      name: team,
      kind: 'email',
      recipients: [`${team}@example.com`],
      labels,
    });
    const schedule = await admin('POST', 'report-schedules', { label, destinationIds: [destination.id] });
    const report = await admin('POST', 'audit-reports', { from: start, to: server.advance(), label });
    await admin('POST', `audit-reports/${report.id}/send`, { destinationIds: [destination.id] });
    const [delivery] = (await admin('GET', 'deliveries')).items;
    const [{ id: scanId }] = (await admin('GET', `scans?host=${host.id}`)).items;
    made[team] = {
      ...{
        hosts: [host.id],
        scans: [scanId],
        'finding-groups': findings,
        waivers: waivers.map(({ id }) => id),
        policies: [team],
      },
      ...{ users: [user.id], tokens: [token.id], destinations: [destination.id], 'report-schedules': [schedule.id] },
      ...{ 'audit-reports': [report.id], deliveries: [delivery.id], rules: [], 'agent-packages': [] },
    };
  }
  const whole = await admin('POST', 'audit-reports', { from: start, to: server.clock() });
  made.zebra?.['audit-reports'].push(whole.id);
  made.zebra?.['report-schedules'].push('fleet');

  const { secret } = await server.database.write((queries) =>
    startSession(queries, made.pay.users[0], server.clock(), { means: 'link', address: '' }),
  );
  const session = { cookie: `${SESSION_COOKIE}=${secret}`, origin: 'http://localhost', host: 'localhost' };
  const { paths } = await server.get('openapi.json');
  const routes = Object.entries(paths)
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({ path, method: method.toUpperCase(), ...operation })),
    )
    .filter(({ path, security }) => security?.length === 2 && !/session|password|openapi/.test(path));
  return {
    server,
    made,
    routes,
    admin,
    expiresAt,
    start,
    pay: (method, path, payload?) => call(session, method, path, payload),
  };
}

const kindOf = (path: string) => path.split('/')[3];
const fill = (path: string, id: string) => path.replace('{version}', '1').replace(/{\w+}/, id);

test('no route that reads tells a team of another', async () => {
  const { made, routes, pay, server } = await fleet(['zebra', 'pay']);
  const [other] = made.zebra.hosts;
  const values = {
    ...{
      host: [other, 'zebra-host'],
      label: ['team=zebra', 'team=pay', 'zebra-only=yes'],
      q: ['zebra', '/'],
      status: ['waived'],
    },
    ...{
      at: [server.clock().toISOString()],
      rule: [RULE],
      path: [SHARED],
      under: ['/zebra'],
      assignee: ['zebra-user'],
      retired: ['true'],
    },
    ...{
      waiver: made.zebra.waivers,
      pathOf: made.zebra['finding-groups'],
      from: made.zebra.scans,
      order: ['severity'],
      passes: ['cis.shadow'],
    },
  };
  const secrets = new RegExp(['zebra', other, ...made.zebra.waivers, ...made.zebra['audit-reports']].join('|'));
  const given = new URLSearchParams({ benchmark: BENCHMARK.benchmark, control: '7.1.11', format: 'json' });
  for (const { path, parameters = [] } of routes.filter(({ method }) => method === 'GET')) {
    const names = parameters.map(({ name }) => name);
    const needed = [...given].filter(([name]) => names.includes(name));
    const variants = [[], ...names.flatMap((name) => (values[name] ?? []).map((value) => [[name, value]]))];
    for (const id of path.includes('{') ? made.pay[kindOf(path)] : [''])
      for (const variant of variants) {
        const url = `${fill(path, id)}?${new URLSearchParams([...needed, ...variant])}`;
        const { statusCode, body } = await pay('GET', url);
        expect(statusCode, url).toBeLessThan(variant.length === 0 ? 300 : 500);
        if (!path.endsWith('/pdf')) expect(body, url).not.toMatch(secrets);
      }
  }
  expect((await pay('POST', 'playbook', {})).body).toContain('pay-host');
  for (const path of ['playbook', 'finding-choices']) expect((await pay('POST', path, {})).body).not.toMatch(secrets);
});

test('a team’s figures are those that it would have alone', async () => {
  const figures = async (teams) => {
    const { pay } = await fleet(teams);
    const paths = [
      'fleet',
      'overview',
      'labels',
      'operating-systems',
      'agent-versions',
      'rule-tallies',
      'controls',
      'finding-groups',
      'hosts',
      'waivers',
      'policies',
      'audit-log',
      '/metrics',
    ];
    const bodies = await Promise.all(paths.map(async (path) => (await pay('GET', path)).body));
    return bodies.map((body) =>
      body.replace(
        /"(\w*[iI]d|\w*At|at|from|to|author|actor|subject|sha256)":("[^"]*"|\d+)|_seconds \d+|[\da-f-]{36}/g,
        '',
      ),
    );
  };
  const [shared, alone] = [await figures(['zebra', 'pay']), await figures(['pay'])];
  // Waivers that were made at one moment come in the order of their random ids.
  const sorted = (bodies) =>
    bodies.map((body) =>
      body
        .split('},{')
        .map((part) => part.replace(/^{"items":\[{|}\],"nextCursor.*/g, ''))
        .sort(),
    );
  expect(sorted(shared)).toEqual(sorted(alone));
});

test('whatever is another team’s answers as if it did not exist, and stays as it is', async () => {
  const { made, routes, pay, admin, expiresAt } = await fleet(['zebra', 'pay']);
  const log = await admin('GET', 'audit-log');
  const bodies = {
    'hosts/{id}/labels': { labels: { team: 'pay' } },
    'hosts/{id}/adopt': { previousHostId: made.pay.hosts[0] },
    'waivers/{id}/extend': { expiresAt: after(expiresAt, DAY) },
    'audit-reports/{id}/send': { destinationIds: made.pay.destinations },
    'destinations/{id}': { name: 'x', kind: 'email', recipients: ['x@example.com'] },
  };
  // A policy's name is free or taken, so storing one is tried below.
  for (const { path, method } of routes.filter(
    ({ path, method }) => path.includes('{') && `${method} ${kindOf(path)}` !== 'PUT policies',
  )) {
    for (const id of made.zebra[kindOf(path)]) {
      const ask = async (each: string) => {
        const { statusCode, body } = await pay(
          method,
          fill(path, each),
          method.startsWith('P') ? (bodies[path.slice(8)] ?? {}) : undefined,
        );
        return [statusCode, JSON.parse(body).detail.replace(each, 'ID')];
      };
      expect(await ask(id), `${method} ${path}`).toEqual([404, (await ask('987654'))[1]]);
    }
  }
  expect(await admin('GET', 'audit-log')).toEqual(log);
});

test('no route that writes reaches another team, or widens a team’s reach', async () => {
  const { made, routes, pay, admin, expiresAt, start, server } = await fleet(['zebra', 'pay']);
  const { hosts: hostIds, 'finding-groups': findingIds } = made.zebra;
  const waiver = { rule: RULE, path: '/**' };
  const wider = [[], ['team=zebra'], ['team=pay', 'team=zebra'], ['env=prod']].map((labels) => ({ labels }));
  const scopes = [{}, { label: 'team=zebra' }, { label: 'env=prod' }, { hostId: hostIds[0] }];
  const choices = [{ findingIds }, { groupIds: findingIds }];
  const each = (list, more) => list.map((body) => ({ ...body, ...more }));
  const text = policyText().replace('"pay"', '"zebra"');
  const attempts = {
    'POST bulk/labels': [
      { hostIds, set: { team: 'pay' } },
      { hostIds: made.pay.hosts, remove: ['team'] },
      { hostIds: made.pay.hosts, set: { 'inventory-name': 'zebra-1' } },
    ],
    'POST bulk/scan-requests': [{ hostIds }],
    'POST bulk/retirements': [{ hostIds }],
    'POST waivers': each(scopes, { ...waiver, reason: 'x', expiresAt }),
    'POST waivers/preview': each(scopes, waiver),
    'POST playbook': choices,
    'POST finding-choices': choices,
    'POST notes': each([...choices, { filter: { host: hostIds[0] } }], { text: 'x' }),
    'POST assignments': [...each(choices, { assignee: null }), { assignee: 'zebra-user' }],
    'POST users': each(wider, { username: 'x', role: 'viewer' }),
    'POST tokens': each(wider, { name: 'x', role: 'viewer' }),
    'POST enrolment-commands': each(wider, { install: false }),
    'POST destinations': each(wider, { name: 'x', kind: 'email', recipients: ['x@example.com'] }),
    'POST audit-reports': [{ from: start, to: server.clock(), label: 'team=zebra' }],
    'POST report-schedules': [{ label: 'team=zebra' }, { destinationIds: made.zebra.destinations }],
    'POST policy-checks': [],
    [`PUT hosts/${made.pay.hosts}/labels`]: [{ labels: {} }, { labels: { team: 'zebra' } }],
    [`POST hosts/${made.pay.hosts}/adopt`]: [{ previousHostId: hostIds[0] }],
    [`PATCH users/${made.pay.users}`]: wider,
    [`PUT destinations/${made.pay.destinations}`]: each(wider, {
      name: 'x',
      kind: 'email',
      recipients: ['x@example.com'],
    }),
    [`POST waivers/${made.pay.waivers[2]}/revoke`]: [{}],
    [`POST waivers/${made.pay.waivers[2]}/extend`]: [{ expiresAt: after(expiresAt, DAY) }],
    'PUT policies/zebra': [
      { text, labels: ['team=pay'] },
      { text, labels: ['team=zebra'] },
    ],
    'PUT policies/pay': [{ text: policyText() }],
  };
  const writes = routes.filter(({ path, method }) => method !== 'GET' && !path.includes('{'));
  expect(Object.keys(attempts)).toEqual(
    expect.arrayContaining(writes.map(({ method, path }) => `${method} ${path.slice(8)}`)),
  );

  const log = await admin('GET', 'audit-log');
  for (const [route, bodies] of Object.entries(attempts))
    for (const body of bodies) {
      const answer = await pay(...route.split(' '), body);
      const isRefused =
        answer.json().done === 0 ||
        (answer.statusCode < 500 && !/is not valid/.test(answer.json().detail ?? 'is not valid'));
      expect(isRefused, `${route} ${JSON.stringify(body)}: ${answer.body}`).toBe(true);
    }
  expect(await admin('GET', 'audit-log')).toEqual(log);
  expect((await pay('POST', 'policy-checks', { text })).json().hosts).toBe(1);
  expect((await pay('POST', 'tokens', { name: 'x', role: 'admin' })).json().token.labels).toEqual(['team=pay']);
});

test('values of one name are alternatives, different names must all hold, and an enrolment token assigns its labels', async () => {
  const server = await testServer();
  for (const labels of [
    ['env=prod', 'team=a'],
    ['env=dev', 'team=a'],
    ['env=prod', 'team=b'],
    ['env=prod', 'team=c'],
  ]) {
    const headers = bearer(await createToken(server, { role: 'enrol', labels }));
    await server.app.inject({
      method: 'POST',
      url: '/api/v1/agent/enrol',
      headers,
      payload: { host: { hostname: labels.join() } },
    });
  }
  const headers = bearer(await createToken(server, { role: 'viewer', labels: ['env=prod', 'team=a', 'team=b'] }));
  const { items } = (await server.app.inject({ url: '/api/v1/hosts', headers })).json();
  expect(items.map(({ name }) => name)).toEqual(['env=prod,team=a', 'env=prod,team=b']);
});
