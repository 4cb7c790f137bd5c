import { expect, test } from 'vitest';
import { HOUR } from '../../platform/time.ts';
import { finding, gap, report, ruleResult } from '../../testing/reports.ts';
import { bearer, testServer } from '../../testing/test-server.ts';

test('the list, its filter, the summary and the metrics agree on each state', async () => {
  const server = await testServer();
  await server.enrol('silent');
  await (await server.enrol('compliant')).scan({ findings: [finding('/a', { severity: 'low' })] });
  await (await server.enrol('non-compliant')).scan({ findings: [finding('/a', { severity: 'high' })] });
  await (await server.enrol('incomplete')).scan({ gaps: [gap('/root')] });

  for (const state of ['silent', 'compliant', 'non-compliant', 'incomplete']) {
    expect((await server.get('hosts', { state })).items).toMatchObject([{ name: state, state }]);
  }
  expect(await server.get('fleet')).toEqual({
    hosts: 4,
    hostsByState: { compliant: 1, 'non-compliant': 1, incomplete: 1, silent: 1 },
    openFindings: { high: 1, medium: 0, low: 1 },
  });
  const { body } = await server.app.inject({ url: '/metrics', headers: bearer(server.viewerToken) });
  expect(body).toContain('hierwatch_hosts{state="incomplete"} 1\n');
  expect(body).toContain('hierwatch_reports_total{outcome="applied"} 3\n');
});

test('a host turns silent when no new scan comes, though it still calls', async () => {
  const server = await testServer({ silentAfterHours: 2 });
  const host = await server.enrol();
  const scannedAt = server.advance();
  const rules = [ruleResult({ count: 1 }), ruleResult({ id: 'other', severity: 'high' })];
  await host.deliver(report(scannedAt, { sequence: 2, rules, findings: [finding('/a')] }));
  server.advance(2 * HOUR);
  expect(await server.get(`hosts/${host.id}`)).toMatchObject({
    state: 'non-compliant',
    score: 76,
    os: { id: 'debian' },
    latestScan: { rules },
  });

  const seenAt = server.advance(1);
  await host.deliver(report(scannedAt, { sequence: 1 }));
  expect((await server.get('hosts', { state: 'silent' })).items).toMatchObject([
    { state: 'silent', lastScannedAt: scannedAt.toISOString(), lastSeenAt: seenAt.toISOString() },
  ]);
  expect((await server.get('fleet')).hostsByState).toMatchObject({ silent: 1, 'non-compliant': 0 });
});

test('hosts page by name, whatever their names', async () => {
  const server = await testServer();
  const names = ['<b>=cmd%_', 'alpha', 'Beta', 'twin', 'twin', 'twin', `z${'😀'.repeat(1999)}`, 'zü'].sort((a, b) =>
    Buffer.compare(Buffer.from(a.toLowerCase()), Buffer.from(b.toLowerCase())),
  );
  for (const name of names.toReversed()) await server.enrol(name);
  const pages = [await server.get('hosts', { limit: '1' })];
  while (pages.at(-1).nextCursor)
    pages.push(await server.get('hosts', { limit: '1', cursor: pages.at(-1).nextCursor }));
  expect(pages.map(({ items }) => items[0].name)).toEqual(names);
});

test.each(['hosts/none', 'scans/7', 'scans/1e99', 'rules/none'])('%s is not found', async (path) => {
  expect((await (await testServer()).request(path)).json()).toMatchObject({ status: 404, title: 'Not Found' });
});
