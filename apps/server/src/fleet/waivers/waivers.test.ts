import { expect, test } from 'vitest';
import { SERVER } from '../../access/caller.ts';
import { buildApp } from '../../entry/app.ts';
import { after, DAY, HOUR } from '../../platform/time.ts';
import { finding, gap, RULE, ruleResult } from '../../testing/reports.ts';
import { bearer, testServer } from '../../testing/test-server.ts';
import { retireHost } from '../hosts/management.ts';

async function setUp() {
  const server = await testServer();
  const host = await server.enrol();
  await host.scan({ findings: [finding('/srv/a')] });
  const post = (overrides = {}, lifetime = DAY) => {
    const expiresAt = after(server.clock(), lifetime).toISOString();
    return server.asAdmin('POST', 'waivers', {
      rule: RULE,
      path: '/srv/**',
      reason: 'Vendor',
      expiresAt,
      ...overrides,
    });
  };
  const waive = async (overrides = {}, lifetime = DAY) => {
    const response = await post(overrides, lifetime);
    expect(response.statusCode, response.body).toBe(201);
    return response.json();
  };
  const standings = async (hostId = host.id) => {
    const rows = await server.database.read.standing.findMany({ where: { hostId }, orderBy: { validFrom: 'asc' } });
    return rows.map((row) => `${row.validFrom.getUTCHours()}-${row.validUntil?.getUTCHours() ?? ''} ${row.state}`);
  };
  return { server, host, post, waive, standings };
}

test('a waiver covers what its preview showed, and lapses at its expiry, also after a restart', async () => {
  const { server, host, waive, standings } = await setUp();
  server.advance();
  const preview = await server.asAdmin('POST', 'waivers/preview', { rule: RULE, path: '/srv/**' });
  expect(preview.json()).toMatchObject({ findingCount: 1, hosts: [{ name: 'web-1' }], sample: [{ path: '/srv/a' }] });
  const { id, author, expiresAt, ...waiver } = await waive({}, HOUR);
  expect(waiver).toMatchObject({ status: 'active', expiresSoon: true, matched: 1, host: null, label: null });
  expect(await server.database.read.auditEntry.findMany({ where: { action: 'waiver.create' } })).toMatchObject([
    { actor: author },
  ]);

  server.advance(HOUR - 1);
  expect(await host.view()).toMatchObject({ state: 'compliant', score: 100 });
  expect((await server.get('findings', { status: 'waived', waiver: id })).items).toMatchObject([
    { status: 'waived', waiver: { id, author, expiresAt, reason: 'Vendor' } },
  ]);
  server.advance(1);
  const restarted = await buildApp({ database: server.database, clock: server.clock });
  const answer = await restarted.inject({ url: `/api/v1/hosts/${host.id}`, headers: bearer(server.viewerToken) });
  await restarted.close();
  expect(answer.json()).toMatchObject({ state: 'non-compliant', score: 0 });
  expect(await server.get(`waivers/${id}`)).toMatchObject({ status: 'lapsed', matched: 0, everMatched: 1 });
  expect((await server.asAdmin('POST', `waivers/${id}/revoke`)).statusCode).toBe(409);
  expect(await standings()).toEqual(['7-8 non-compliant', '8-9 compliant', '9- non-compliant']);
});

test('bad waivers are refused by name', async () => {
  const { server, host, post } = await setUp();
  for (const [overrides, cause] of [
    [{ reason: ' \u200b' }, 'reason'],
    [{ reason: undefined }, 'reason'],
    [{ expiresAt: server.clock().toISOString() }, 'future'],
    [{ path: 'srv' }, 'path'],
    [{ path: '/a\\*' }, 'x2a'],
    [{ path: '/*'.repeat(33) }, 'stars'],
    [{ hostId: 'nobody' }, 'no host'],
    [{ host: host.id }, 'host'],
    [{ label: 'env' }, 'NAME=VALUE'],
    [{ hostId: host.id, label: 'a=b' }, 'not both'],
  ]) {
    expect((await post(overrides)).json()).toMatchObject({ status: 400, detail: expect.stringContaining(cause) });
  }
  expect((await server.get('waivers')).items).toEqual([]);
});

test('waivers are listed by status, rule and host, newest first', async () => {
  const { server, host, waive } = await setUp();
  const other = await server.enrol('web-2');
  const ids = [];
  for (const [overrides, lifetime] of [
    [{}, HOUR],
    [{ hostId: other.id }, DAY],
    [{ rule: 'other' }, 30 * DAY],
    [{ label: 'a=b' }, DAY],
  ]) {
    ids.push((await waive(overrides, lifetime)).id);
    server.advance();
  }
  await server.asAdmin('POST', `waivers/${ids[3]}/revoke`);
  const list = async (query) => {
    const { items, nextCursor } = await server.get('waivers', { limit: '2', ...query });
    return [
      ...items.map(({ id }) => ids.indexOf(id)),
      ...(nextCursor ? await list({ ...query, cursor: nextCursor }) : []),
    ];
  };
  const statuses = ['active', 'expiring', 'lapsed', 'revoked'].map((status) => ({ status }));
  const lists = await Promise.all([{}, ...statuses, { rule: 'other' }, { host: host.id }].map(list));
  expect(lists).toEqual([[3, 2, 1, 0], [2, 1], [1], [0], [3], [2], [2, 0]]);
});

test('a waiver does not vouch for what a cap or a gap hides', async () => {
  const { host, waive } = await setUp();
  await waive();
  const findings = [finding('/srv/a')];
  await host.scan({ findings, rules: [ruleResult({ count: 2, unlistedFrom: '/srv/b' })] });
  expect(await host.view()).toMatchObject({ state: 'incomplete', score: 0 });
  await host.scan({ findings, gaps: [gap('/home')] });
  expect(await host.view()).toMatchObject({ state: 'incomplete', score: 0 });
});

test("a host's waivers and standings pass to the host that adopts it", async () => {
  const { server, host: old, waive, standings } = await setUp();
  server.advance();
  const { id } = await waive({ hostId: old.id });
  server.advance();
  const host = await server.enrol();
  await host.scan({ findings: [finding('/srv/a')] });
  await server.asAdmin('POST', `hosts/${host.id}/adopt`, { previousHostId: old.id });
  expect(await server.get(`waivers/${id}`)).toMatchObject({ host: { id: host.id }, matched: 1, everMatched: 1 });
  expect(await standings(host.id)).toEqual(['7-8 non-compliant', '8- compliant']);
});

test("a clone's scans leave no trace in periods and standings", async () => {
  const { server, host, waive, standings } = await setUp();
  const original = host.machine('boot-a');
  await original.scan(1, { findings: [finding('/srv/a')] });
  const { id } = await waive();
  await host.machine('boot-b').scan(2, { findings: [finding('/srv/b'), finding('/etc/c')] });
  server.advance();
  await original.checkIn();
  expect((await server.get('findings', { status: 'waived' })).items).toMatchObject([{ path: '/srv/a' }]);
  expect(await server.get(`waivers/${id}`)).toMatchObject({ matched: 1, everMatched: 1 });
  expect(await standings()).toEqual(['7-8 non-compliant', '8- compliant']);
});

test('retiring ends findings, their cover and the standing', async () => {
  const { server, host, waive, standings } = await setUp();
  const { id } = await waive();
  server.advance();
  await retireHost({ ...SERVER, actor: 'admin' }, server, host.id);
  server.advance(2 * DAY);
  expect((await server.get('findings', { status: 'resolved', waiver: id })).items).toMatchObject([
    { resolution: 'retired' },
  ]);
  expect(await standings()).toEqual(['7-8 compliant']);
});
