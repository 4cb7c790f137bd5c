import { BUILT_IN_EXEMPTIONS } from '@hierwatch/audit/catalogue';
import { expect, test } from 'vitest';
import { SERVER } from '../../access/caller.ts';
import { finding, RULE } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { everyFindingGroup } from './queries.ts';

const NEWER = 'from-a-newer-agent';

/** Three hosts in service, and a retired one that has every fault at its worst. */
async function fleet() {
  const server = await testServer();
  const [a, b, c, retired] = [
    await server.enrol('a'),
    await server.enrol('b'),
    await server.enrol('c'),
    await server.enrol('retired'),
  ];
  const twice = [finding('/twice', { discriminator: '1' }), finding('/twice', { discriminator: '2' })];
  const kept = [finding('/wide'), finding('/mixed'), ...twice, finding('/wide', { rule: NEWER, severity: 'low' })];
  await a.scan({ findings: [...kept, finding('/gone')] });
  const firstSeenAt = server.clock().toISOString();
  await a.scan({ findings: kept });
  await b.scan({
    host: { hostname: 'b', labels: { env: 'x=y' } },
    findings: [finding('/wide'), finding('/mixed', { severity: 'high', fix: { advice: 'Mend it', command: 'true' } })],
  });
  await c.scan({ findings: [finding('/wide'), finding('/alone'), finding('/waived')] });
  await retired.scan({ findings: ['/wide', '/alone', '/own'].map((path) => finding(path, { severity: 'high' })) });
  expect((await server.asAdmin('POST', `hosts/${retired.id}/retire`)).statusCode).toBe(200);
  const waiver = { rule: RULE, path: '/waived', reason: 'Agreed with the owner', expiresAt: '2026-04-01T00:00:00Z' };
  expect((await server.asAdmin('POST', 'waivers', waiver)).statusCode).toBe(201);
  return { ...server, firstSeenAt };
}

test('a group has the worst severity, its hosts and the oldest date; the worst and widest come first', async () => {
  const server = await fleet();
  const { items } = await server.get('finding-groups');
  expect(items.map((group) => [group.rule, group.path, group.severity, group.hostCount, group.findingCount])).toEqual([
    [RULE, '/mixed', 'high', 2, 2],
    [RULE, '/wide', 'medium', 3, 3],
    [RULE, '/alone', 'medium', 1, 1],
    [RULE, '/twice', 'medium', 1, 2],
    [NEWER, '/wide', 'low', 1, 1],
  ]);
  expect(items[0]).toMatchObject({
    firstSeenAt: server.firstSeenAt,
    example: { host: { name: 'b' }, fix: { command: 'true' } },
  });
  expect(await server.get(`finding-groups/${items[0].example.id}`)).toEqual({ rule: RULE, path: '/mixed' });

  for (const limit of [1, 2, 5]) {
    const paged = [];
    let cursor = '';
    do {
      const page = await server.get('finding-groups', { limit: `${limit}`, ...(cursor && { cursor }) });
      paged.push(...page.items);
      cursor = page.nextCursor;
    } while (cursor);
    expect(paged).toEqual(items);

    const walked = [];
    for await (const groups of everyFindingGroup(SERVER, server, { status: 'open' }, limit)) walked.push(...groups);
    expect(walked).toEqual(items);
  }
});

test('each filter groups just the findings that it lists', async () => {
  const server = await fleet();
  const filters: Record<string, string>[] = [
    {},
    { status: 'waived' },
    { status: 'resolved' },
    { severity: 'medium' },
    { rule: NEWER },
    { label: 'env=x=y' },
    { q: 'wi' },
    { q: 'i', severity: 'high', label: 'env=x=y', rule: RULE },
  ];
  for (const filter of filters) {
    const { items: groups } = await server.get('finding-groups', filter);
    const { items: findings } = await server.get('findings', filter);
    const grouped = groups.flatMap(({ rule, path, findingCount }) => Array(findingCount).fill(rule + path));
    expect(grouped.sort(), JSON.stringify(filter)).toEqual(findings.map(({ rule, path }) => rule + path).sort());
    expect(grouped).not.toEqual([]);
  }
});

test('rules are tallied, in the catalogue or not', async () => {
  const server = await fleet();
  const newer = { rule: NEWER, severity: 'low', failingHosts: 1, openFindings: 1, waivedFindings: 0 };
  const known = { rule: RULE, severity: 'high', failingHosts: 3, openFindings: 8, waivedFindings: 1 };
  expect((await server.get('rule-tallies')).items).toEqual([newer, known]);
  expect((await server.get('rule-tallies', { rule: NEWER })).items).toEqual([newer]);
});

test('a rule comes with its built-in exemptions', async () => {
  const server = await testServer();
  for (const id of new Set(BUILT_IN_EXEMPTIONS.map(({ rule }) => rule))) {
    const own = BUILT_IN_EXEMPTIONS.filter(({ rule }) => rule === id).map(({ rule, ...rest }) => rest);
    expect((await server.get(`rules/${id}`)).exemptions).toEqual(own);
  }
});

test('a cursor or an id that leads nowhere is refused', async () => {
  const server = await testServer();
  const stale = Buffer.from('{"rank":0,"hostCount":1,"exampleId":7}').toString('base64url');
  for (const cursor of ['x', stale]) expect((await server.request('finding-groups', { cursor })).statusCode).toBe(400);
  for (const id of ['7', '99999999999']) expect((await server.request(`finding-groups/${id}`)).statusCode).toBe(404);
});
