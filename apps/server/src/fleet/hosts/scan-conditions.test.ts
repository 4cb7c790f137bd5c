import { expect, test } from 'vitest';
import { finding, RULE } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';

test('finds hosts that got worse, that pass a rule, and that run an agent version', async () => {
  const server = await testServer();
  const [a, b] = [finding('/a'), finding('/b')];
  const scans = {
    worse: [[a], [a, b]],
    graver: [[a, b], [{ ...a, severity: 'high' }]],
    same: [[a], [b]],
    mended: [[a], []],
  };
  const hosts = [];
  for (const [name, [before, later]] of Object.entries(scans)) {
    const host = await server.enrol(name);
    await host.scan({ findings: before });
    hosts.push(() => host.scan({ findings: later, agentVersion: name === 'same' ? '0.1.0' : '0.2.0' }));
  }
  const then = server.advance().toISOString();
  for (const rescan of hosts) await rescan();
  await (await server.enrol('new')).scan({ findings: [a], agentVersion: '0.2.0' });
  const names = async (query) => (await server.get('hosts', query)).items.map(({ name }) => name);
  expect(await names({ worseSince: then })).toEqual(['graver', 'worse']);
  expect([await names({ passes: RULE }), await names({ passes: RULE, at: then })]).toEqual([['mended'], []]);
  expect(await names({ agentVersion: '0.1.0' })).toEqual(['same']);
  expect((await server.get('agent-versions')).items).toEqual([
    { version: '0.1.0', hosts: 1 },
    { version: '0.2.0', hosts: 4 },
  ]);
});

test.each([1, 2, 3, 9])('findings come worst first, %i to a page', async (limit) => {
  const server = await testServer();
  await (await server.enrol()).scan({
    findings: ['low', 'high', 'low', 'high'].map((severity, index) => finding(`/${index}`, { severity })),
  });
  const pages = [await server.get('findings', { order: 'severity', limit })];
  while (pages.at(-1).nextCursor)
    pages.push(await server.get('findings', { order: 'severity', limit, cursor: pages.at(-1).nextCursor }));
  expect(pages.flatMap(({ items }) => items.map(({ path }) => path))).toEqual(['/1', '/3', '/0', '/2']);
  expect(pages).toHaveLength(Math.ceil(4 / limit));
});
