import { HOST_SORTS } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { SERVER } from '../../access/caller.ts';
import { DAY, MINUTE } from '../../platform/time.ts';
import { finding, gap, RULE } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { updateLabelTallies } from '../summaries/labels.ts';
import { factColumns } from './identity.ts';
import { assignLabels } from './management.ts';

const names = ({ items }) => items.map(({ name }) => name);

test('a search is literal, in any case', async () => {
  const server = await testServer();
  const long = 'x'.repeat(4000);
  for (const name of ['a%b', 'a_b', 'axb', 'a\\x0ab', 'ÉCOLE', 'ΟΔΟΣΑ', '=cmd|<b>', long]) await server.enrol(name);
  const expected = {
    '%': ['a%b'],
    A_B: ['a_b'],
    '\\': ['a\\x0ab'],
    ' école ': ['ÉCOLE'],
    ΟΣ: ['ΟΔΟΣΑ'],
    '=cmd|<': ['=cmd|<b>'],
    [long]: [long],
    '\x01': [],
    '\0': [],
  };
  for (const [q, found] of Object.entries(expected)) expect(names(await server.get('hosts', { q })), q).toEqual(found);
});

test('filters combine, and their choices count hosts', async () => {
  const server = await testServer();
  const debian = { id: 'debian', version: '12', name: 'Debian 12' };
  const a = await server.enrol('a');
  await a.scan({ host: { hostname: 'a', os: debian, labels: { env: 'x=1' } }, findings: [finding('/a')] });
  const b = await server.enrol('b', { os: debian });
  const c = await server.enrol('c');
  await c.scan({ findings: [finding('/a')] });
  await c.scan();
  for (const { id } of [a, b]) await assignLabels({ ...SERVER, actor: 'ann' }, server, id, { env: 'x=1' });

  const list = async (query) => names(await server.get('hosts', query));
  expect(await list({ label: 'env=x=1' })).toEqual(['a', 'b']);
  expect(await list({ label: 'env=x' })).toEqual([]);
  expect(await list({ os: 'debian:12', state: 'silent' })).toEqual(['b']);
  expect(await list({ rule: RULE })).toEqual(['a']);
  expect((await server.request('hosts', { label: 'env' })).json().detail).toContain('NAME=VALUE');
  expect((await b.view()).labels).toEqual({ assigned: { env: 'x=1' }, reported: {} });
  expect((await server.get('labels')).items).toEqual([{ name: 'env', value: 'x=1', hosts: 2, assignedHosts: 2 }]);
  expect((await server.get('operating-systems')).items).toEqual([{ os: 'debian:12', name: 'Debian 12', hosts: 2 }]);

  await a.machine('boot').checkIn({ lastScanError: 'out of memory' });
  expect((await server.get('hosts')).items.map((host) => host.agentInTrouble)).toEqual([true, false, false]);
});

test('every order pages through ties and unknowns', async () => {
  const server = await testServer();
  const add = async (name, scan) => {
    const host = await server.enrol(name);
    if (scan) await host.scan(scan);
    return host;
  };
  const e = await add('e', { findings: [finding('/a'), finding('/b')] });
  await e.machine('boot').checkIn();
  server.advance(30 * DAY);
  await add('d', {});
  await add('c', { findings: [finding('/a', { severity: 'high' })] });
  await add('b', { gaps: [gap('/root')] });
  server.advance(MINUTE);
  await add('a', null);
  server.advance(MINUTE);
  await e.machine('boot').checkIn();

  const orders = {};
  for (const sort of HOST_SORTS) {
    orders[sort] = '';
    let cursor = null;
    do {
      const page = await server.get('hosts', { sort, limit: '1', ...(cursor && { cursor }) });
      expect(page.total).toBe(5);
      orders[sort] += names(page).join('');
      cursor = page.nextCursor;
    } while (cursor);
  }
  expect(orders).toEqual({
    name: 'abcde',
    '-name': 'edcba',
    state: 'cbaed',
    '-state': 'daebc',
    score: 'cebda',
    '-score': 'bdcea',
    findings: 'bdeca',
    '-findings': 'cebda',
    lastSeen: 'dcbae',
    '-lastSeen': 'eabcd',
    lastScanned: 'aedcb',
    '-lastScanned': 'bcdea',
  });
  const { nextCursor: cursor } = await server.get('hosts', { limit: '1' });
  expect((await server.request('hosts', { sort: 'score', cursor })).statusCode).toBe(400);
});

test('the largest page has its labels', async () => {
  const server = await testServer();
  const ids = Array.from({ length: 1002 }, (_, index) => `host-${index}`);
  const times = { enrolledAt: server.clock(), lastSeenAt: server.clock() };
  await server.database.write(async (queries) => {
    const { host, hostLabel } = queries;
    await host.createMany({ data: ids.map((id) => ({ id, keyHash: id, ...times, ...factColumns({ hostname: id }) })) });
    await hostLabel.createMany({ data: ids.map((hostId) => ({ hostId, name: 'n', value: hostId, assigned: true })) });
    await updateLabelTallies(queries, [], await hostLabel.findMany());
  });
  const { items, total } = await server.get('hosts', { limit: '1000' });
  expect(total).toBe(1002);
  expect(items.filter(({ id, labels }) => labels.assigned.n === id)).toHaveLength(1000);
  const { nextCursor: cursor } = await server.get('labels', { limit: '1000' });
  expect((await server.get('labels', { cursor })).items).toHaveLength(2);
});
