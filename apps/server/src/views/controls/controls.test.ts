import { expect, test } from 'vitest';
import { after, DAY } from '../../platform/time.ts';
import { BENCHMARK, benchmarkScan } from '../../testing/policies.ts';
import { gap } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';

async function fleet() {
  const server = await testServer();
  await (await server.enrol('silent')).scan(benchmarkScan([]));
  server.advance(10 * DAY);
  const hosts = {};
  const blind = benchmarkScan([]);
  blind.rules[1].status = 'incomplete';
  const scans = {
    good: benchmarkScan([]),
    bad: benchmarkScan(['/a']),
    waived: benchmarkScan(['/b']),
    blind: { ...blind, gaps: [gap('/srv', [blind.rules[1].id])] },
    other: {},
  };
  for (const [name, scan] of Object.entries(scans)) {
    hosts[name] = await server.enrol(name);
    await hosts[name].scan(scan);
  }
  await server.asAdmin('POST', 'waivers', {
    rule: blind.rules[1].id,
    path: '/b',
    reason: 'Known',
    expiresAt: after(server.clock(), DAY),
  });
  const counts = async (query = {}) => (await server.get('controls', query)).items.at(-1).hosts;
  return { server, hosts, counts };
}

test('counts each host once, and gives the evidence', async () => {
  const { server, counts } = await fleet();
  expect(await server.get('controls')).toMatchObject({
    hosts: 6,
    benchmarks: [{ hosts: 5 }],
    items: [{ id: '7.1.5' }, { id: '7.1.11' }],
  });
  expect(await counts()).toEqual({ pass: 1, fail: 1, waived: 1, unknown: 2, manual: 0, 'not-applicable': 0 });
  const { items } = await server.get('control-results', { benchmark: BENCHMARK.benchmark, control: '7.1.11' });
  expect(items.map(({ host, outcome, findings }) => [host.name, outcome, findings[0]?.observed])).toEqual([
    ['bad', 'fail', 'mode 0646'],
    ['blind', 'unknown', undefined],
    ['silent', 'unknown', undefined],
    ['waived', 'waived', 'mode 0646'],
    ['good', 'pass', undefined],
  ]);
});

test('hosts, findings and controls can be asked for as they stood on a day', async () => {
  const { server, hosts, counts } = await fleet();
  const at = server.clock().toISOString().slice(0, 10);
  const asks = [
    ['hosts', { sort: '-findings' }],
    ['hosts', { rule: 'cis.world-writable-files' }],
    ['hosts', { state: 'silent' }],
    ['fleet'],
    ['finding-groups'],
    [`hosts/${hosts.bad.id}/finding-counts`],
  ];
  const answers = (more) => Promise.all(asks.map(([path, query]) => server.get(path, { ...query, ...more })));
  const [then, thenCounts] = [await answers({}), await counts()];
  server.advance(DAY + 1);
  await hosts.bad.scan(benchmarkScan([]));
  await server.asAdmin('POST', `hosts/${hosts.good.id}/retire`);
  await server.enrol('late');
  expect(await answers({ at })).toEqual(then);
  expect(await counts({ at })).toEqual(thenCounts);
  expect(await counts()).toMatchObject({ pass: 1, fail: 1, waived: 0 });
  expect(await server.get(`hosts/${hosts.bad.id}`, { at })).toMatchObject({
    state: 'non-compliant',
    latestScan: { findingCount: 1 },
  });
});
