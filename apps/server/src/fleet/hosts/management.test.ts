import { AGENT_PROBLEM_TYPES } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { after, DAY } from '../../platform/time.ts';
import { finding, RULE } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';

async function hostActions(server) {
  const entries = await server.database.read.auditEntry.findMany({
    where: { action: { startsWith: 'host.' } },
    orderBy: { id: 'asc' },
  });
  return entries.map(({ action }) => action);
}

test('only an assigned label brings a waiver to a host', async () => {
  const server = await testServer();
  const host = await server.enrol();
  await host.scan({ host: { hostname: 'web-1', labels: { env: 'lab' } }, findings: [finding('/a')] });
  const waiver = {
    rule: RULE,
    path: '/a',
    reason: 'A test bench',
    expiresAt: after(server.clock(), DAY),
    label: 'env=lab',
  };
  expect((await server.asAdmin('POST', 'waivers', waiver)).statusCode).toBe(201);
  expect(await host.view()).toMatchObject({ state: 'non-compliant', waivedFindings: 0 });

  const assign = async (labels) => (await server.asAdmin('PUT', `hosts/${host.id}/labels`, { labels })).json();
  expect(await assign({ env: 'lab' })).toMatchObject({ state: 'compliant', waivedFindings: 1 });
  expect((await server.get('hosts', { rule: RULE })).total).toBe(0);
  await assign({ env: 'lab' });
  expect(await assign({})).toMatchObject({
    state: 'non-compliant',
    labels: { assigned: {}, reported: { env: 'lab' } },
  });
  expect(await hostActions(server)).toEqual(['host.label', 'host.label']);

  expect((await assign({ 'a=b': 'c' })).detail).toContain('the name "a=b"');
  for (const a of ['', ' b', 'b\nc', 'b'.repeat(201)])
    expect((await assign({ a })).detail).toContain('the value of "a"');
  expect((await assign(Object.fromEntries(Array.from({ length: 51 }, (_, n) => [n, 'v'])))).detail).toContain(
    'at most 50',
  );
});

test('a host without its key still counts, and can be adopted', async () => {
  const server = await testServer();
  const host = await server.enrol();
  await host.scan({ findings: [finding('/a')] });
  expect((await server.asAdmin('POST', `hosts/${host.id}/scan-request`)).statusCode).toBe(202);
  for (const _ of [1, 2]) expect((await server.asAdmin('DELETE', `hosts/${host.id}/key`)).statusCode).toBe(204);

  expect(await host.machine('boot').checkIn()).toMatchObject({ status: 401, type: AGENT_PROBLEM_TYPES.unknownKey });
  expect(await host.view()).toMatchObject({ state: 'non-compliant', keyRevokedAt: server.clock().toISOString() });
  expect((await server.asAdmin('POST', `hosts/${host.id}/scan-request`)).statusCode).toBe(409);

  server.advance();
  const again = await server.enrol();
  const adopted = await server.asAdmin('POST', `hosts/${again.id}/adopt`, { previousHostId: host.id });
  expect(adopted.json()).toMatchObject({ keyRevokedAt: null, openFindings: { medium: 1 } });
  expect(await hostActions(server)).toEqual(['host.request-scan', 'host.revoke-key', 'host.adopt']);
});

test('a retired host counts nowhere, and its history stays', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const os = { id: 'debian', version: '12', name: 'Debian 12' };
  await host.scan({ host: { hostname: 'web-1', os, labels: { env: 'lab' } }, findings: [finding('/a')] });
  const at = server.clock().toISOString();
  server.advance();
  for (const _ of [1, 2]) expect((await server.asAdmin('POST', `hosts/${host.id}/retire`)).statusCode).toBe(200);

  expect((await host.machine('boot').scan(2)).status).toBe(401);
  for (const list of ['hosts', 'findings', 'labels', 'operating-systems'])
    expect((await server.get(list)).items).toEqual([]);
  expect(await server.get('fleet')).toMatchObject({ hosts: 0, hostsByState: { silent: 0, 'non-compliant': 0 } });
  expect((await server.get('overview')).week).toMatchObject({ new: 0, fixed: 0 });
  expect((await (await server.enrol()).view()).lookalikes).toEqual([]);

  expect((await server.get('hosts', { retired: 'true' })).items).toMatchObject([{ id: host.id }]);
  expect((await server.get('findings', { at })).items).toMatchObject([{ path: '/a' }]);
  expect((await server.get('scans', { host: host.id })).items).toHaveLength(1);
  expect((await server.asAdmin('PUT', `hosts/${host.id}/labels`, { labels: {} })).statusCode).toBe(409);
  expect(await hostActions(server)).toEqual(['host.retire']);
});
