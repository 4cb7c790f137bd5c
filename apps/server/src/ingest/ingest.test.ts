import { expect, test } from 'vitest';
import { after, DAY, HOUR, MINUTE } from '../platform/time.ts';
import { finding, gap, report, ruleResult } from '../testing/reports.ts';
import { measureWrites } from '../testing/rows-written.ts';
import { testServer } from '../testing/test-server.ts';

const faulty = { findings: [finding('/srv/a')] };

test('a report delivered again, even at the same time, changes nothing', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const first = report(server.advance(), faulty);
  const receipts = await Promise.all([1, 2, 3].map(() => host.deliver(first)));
  expect(receipts.map(({ outcome }) => outcome).sort()).toEqual(['applied', 'duplicate', 'duplicate']);

  await host.scan();
  const before = await server.get(`hosts/${host.id}`);
  server.advance();
  expect(await host.deliver(first)).toEqual({ reportId: first.id, outcome: 'duplicate', opened: 0, resolved: 0 });
  expect(await server.get(`hosts/${host.id}`)).toEqual(before);
  expect((await server.get('scans')).items).toHaveLength(2);
});

test('a host key writes only its own host, whatever the report claims', async () => {
  const server = await testServer();
  const [one, two] = [await server.enrol(), await server.enrol()];
  const first = report(server.advance(), faulty);
  await one.deliver(first);
  expect(await two.deliver({ ...report(server.advance()), id: first.id, hostId: one.id })).toMatchObject({
    outcome: 'applied',
  });
  expect((await server.get('findings')).items).toMatchObject([{ host: { id: one.id } }]);
});

test.each([
  ['a lower sequence, though a later time', [2, 0], [1, MINUTE], 'superseded'],
  ['a higher sequence, though an earlier time', [1, 0], [2, -DAY], 'applied'],
  ['an earlier time', [undefined, 0], [undefined, -2 * HOUR], 'superseded'],
  ['an earlier time, and a sequence on one side', [undefined, 0], [5, -2 * HOUR], 'superseded'],
  ['an equal sequence and a later time', [1, 0], [1, MINUTE], 'applied'],
  ['a clock put right from the future', [undefined, 3650 * DAY], [undefined, HOUR], 'applied'],
  ['a clock put right from a day ahead', [undefined, DAY], [undefined, HOUR], 'applied'],
  ['a time before a report from the future arrived', [undefined, DAY], [undefined, -HOUR], 'superseded'],
  ['an earlier time on a clock that is still ahead', [undefined, 2 * DAY], [undefined, DAY], 'superseded'],
  ['a clock reset to decades ago', [undefined, 0], [undefined, -20_000 * DAY], 'applied'],
  ['a clock put right from decades ago', [undefined, -20_000 * DAY], [undefined, HOUR], 'applied'],
])('a second report with %s', async (_name, [firstSequence, firstSkew], [secondSequence, secondSkew], outcome) => {
  const server = await testServer();
  const host = await server.enrol();
  const start = server.advance();
  await host.deliver(report(after(start, firstSkew), { ...faulty, sequence: firstSequence }));
  const end = server.advance();
  expect(await host.deliver(report(after(start, secondSkew), { sequence: secondSequence }))).toMatchObject({ outcome });

  const [item] = (await server.get('findings', { status: outcome === 'applied' ? 'resolved' : 'open' })).items;
  expect(item.firstSeenAt).toBe(start.toISOString());
  if (outcome === 'applied')
    expect(item.resolvedAt > item.firstSeenAt && item.resolvedAt <= end.toISOString()).toBe(true);
  expect((await server.get('scans', { host: host.id })).items).toMatchObject([{ outcome }, { outcome: 'applied' }]);
});

test('reports that waited out an outage keep their dates', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const waiting = [report(server.advance(DAY), faulty), report(server.advance(DAY))];
  server.advance(DAY);
  for (const each of waiting) await host.deliver(each);
  expect((await server.get('findings', { status: 'resolved' })).items).toMatchObject([
    { firstSeenAt: waiting[0].finishedAt, resolvedAt: waiting[1].finishedAt },
  ]);
});

test('rules, fields and reasons from a newer agent are accepted', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const findings = [{ ...finding('/srv/a', { rule: 'not-invented-yet' }), colour: 'red' }];
  const newer = report(server.advance(), { findings, schemaVersion: 2, sequence: 2 ** 40, entriesScanned: 2 ** 40 });
  await host.deliver({ ...newer, extra: { a: 1 } });
  expect((await server.get('findings')).items).toMatchObject([{ rule: 'not-invented-yet' }]);
  expect((await server.get('scans')).items).toMatchObject([{ entriesScanned: 2 ** 40, findingCount: 1 }]);
});

test('an unchanged scan writes two rows and under 2 KB, and still shows its coverage', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const paths = Array.from({ length: 200 }, (_, index) => `/srv/${index}`);
  const coverage = {
    rules: [ruleResult({ count: 200 })],
    gaps: [gap('/root', ['other'])],
    skipped: [{ path: '/mnt/nfs', reason: 'remote', message: 'NFS' }],
    exempted: paths.map((path) => ({ rule: 'other', path, reason: 'Known' })),
  };
  const scan = () => host.scan({ ...coverage, findings: paths.map((path) => finding(path)) });
  const measure = () => measureWrites(server.database);

  await scan();
  const before = await measure();
  for (let round = 0; round < 50; round++) await scan();
  const later = await measure();
  expect(later.rows - before.rows).toBe(2 * 50);
  expect((later.bytes - before.bytes) / 50).toBeLessThan(2000);
  const [latest] = (await server.get('scans', { limit: '1' })).items;
  expect(await server.get(`scans/${latest.id}`)).toEqual({ ...latest, ...coverage });
});
