import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { REPORT_LIMITS } from '@hierwatch/contracts';
import { expect, test } from 'vitest';
import { finding, gap, report, ruleResult } from '../testing/reports.ts';
import { testServer } from '../testing/test-server.ts';

const json = (overrides = {}) => JSON.stringify(report(new Date('2026-03-02T06:00:00Z'), overrides));
const packed = (overrides = {}) => gzipSync(json(overrides));
const plain = { 'content-encoding': 'identity' };
const one = [finding('/a')];

test('a bad report is refused with its cause, and nothing is stored', async () => {
  const server = await testServer();
  const host = await server.enrol();
  const before = await server.get(`hosts/${host.id}`);
  const tooMuch = Buffer.alloc(REPORT_LIMITS.decompressedBytes + 1, ' ');
  server.advance();

  const cases = [
    [400, /truncated/, packed().subarray(0, -10)],
    [400, /not valid gzip/, Buffer.from(json())],
    [400, /no Content-Encoding/, packed(), plain],
    [400, /not valid JSON/, gzipSync(json().slice(0, -1))],
    [400, /not valid JSON/, Buffer.alloc(0), plain],
    [400, /not valid UTF-8/, gzipSync(Buffer.from(json({ host: { hostname: 'café' } }), 'latin1'))],
    [400, /not valid UTF-8/, gzipSync(Buffer.from(`\ufeff${json()}`, 'utf16le'))],
    [400, /expected object/, gzipSync('null')],
    [400, /nested deeper/, gzipSync('['.repeat(50_000) + ']'.repeat(50_000))],
    [400, /findings\.0\.path.*control/, packed({ findings: [finding('/a\nb')] })],
    [400, /findings\.0\.message.*4000/, packed({ findings: [finding('/a', { message: 'x'.repeat(4001) })] })],
    [400, /finishedAt/, packed({ finishedAt: 'today' })],
    [413, /8 MiB as compressed/, randomBytes(REPORT_LIMITS.compressedBytes + 1)],
    [413, /64 MiB once decompressed/, gzipSync(tooMuch, { level: 1 })],
    [413, /limit of 64 MiB as JSON/, tooMuch, plain],
    [413, /"gaps" has 5001 items/, packed({ gaps: Array(5001).fill(gap('/a')) })],
    [413, /"findings" has 100001 items/, packed({ findings: Array(100_001).fill(0), rules: [] })],
    [400, /findings\.0\.rule/, packed({ findings: Array(99_000).fill({}), rules: [] })],
    [413, /limit of 4000000 JSON values/, gzipSync(`{"later":[${'{},'.repeat(3_000_000)}{}],${json().slice(1)}`)],
    [413, /16 MiB outside its findings/, packed({ later: 'x'.repeat(17e6) })],
    [413, /16 MiB outside its findings/, packed({ later: ['x'.repeat(17e6)] })],
    [413, /4 MiB in one item/, packed({ findings: [finding('/a', { details: { a: 'x'.repeat(5e6) } })] })],
    [413, /Outside its lists/, packed({ later: Array(200_000).fill(0) })],
    [
      413,
      /An item of the list "findings"/,
      packed({ findings: [finding('/a', { details: { a: Array(6000).fill(0) } })] }),
    ],
    [400, /not valid JSON/, gzipSync(json({ findings: one }).replace(/\]\}$/, ',]}'))],
    [400, /not valid JSON/, gzipSync(json({ findings: one }).replace(/\]\}$/, '}}'))],
    [415, /Content-Encoding br/, packed(), { 'content-encoding': 'br' }],
    [415, /application\/json/, packed(), { 'content-type': 'text/plain' }],
    [422, /duplicate finding/, packed({ findings: [finding('/a'), finding('/a', { discriminator: '' })] })],
    [422, /appears twice/, packed({ rules: [ruleResult(), ruleResult()] })],
    [422, /not in rules/, packed({ findings: one, rules: [] })],
    [422, /count of 0 but lists 1/, packed({ findings: one, rules: [ruleResult()] })],
    [422, /count of 2 but lists 1/, packed({ findings: one, rules: [ruleResult({ count: 2 })] })],
    [422, /status pass/, packed({ findings: one, rules: [ruleResult({ count: 1, status: 'pass' })] })],
    [422, /disabled/, packed({ rules: [ruleResult({ disabled: true })] })],
    [422, /complete is true/, packed({ gaps: [gap('/a')], complete: true })],
    [401, /host key/, Buffer.from('not read'), { authorization: 'Bearer hwk_unknown' }],
  ];
  for (const [status, cause, body, headers] of cases) {
    const response = await host.upload(body, headers);
    expect.soft(response.json()).toMatchObject({ status, detail: expect.stringMatching(cause) });
    expect.soft(response.headers['content-type']).toContain('application/problem+json');
  }

  expect(await server.get(`hosts/${host.id}`)).toEqual(before);
  const { scan, scanPart, finding: findings } = server.database.read;
  expect([await scan.count(), await scanPart.count(), await findings.count()]).toEqual([0, 0, 0]);
});

test('an uncompressed report with a byte order mark and CRLF is accepted', async () => {
  const host = await (await testServer()).enrol();
  const response = await host.upload(Buffer.from(`\ufeff${json({ findings: one })}\r\n`), plain);
  expect(response.json()).toMatchObject({ outcome: 'applied', opened: 1 });
});

test('of 20,000 labels the first 50 are kept, and the host says how many went', async () => {
  const host = await (await testServer()).enrol();
  const labels = Object.fromEntries(
    Array.from({ length: 20_000 }, (_, number) => [`l${20_000 + number}`, 'x']).reverse(),
  );
  expect(await host.scan({ host: { hostname: 'web-1', labels } })).toMatchObject({ outcome: 'applied' });
  const view = await host.view();
  expect(Object.keys(view.labels.reported)).toEqual(Object.keys(labels).sort().slice(0, 50));
  expect(view.facts.droppedLabels).toBe(19_950);
});

test('any other body is measured before it is parsed, too', async () => {
  const server = await testServer();
  const refusalOf = async (payload) => (await server.asAdmin('POST', 'waivers', payload)).json();
  expect(await refusalOf({ a: Array(30_000).fill(0) })).toMatchObject({
    status: 413,
    detail: expect.stringContaining('20000 JSON values'),
  });
  const deep = JSON.parse(`${'['.repeat(40)}${']'.repeat(40)}`);
  expect(await refusalOf({ deep })).toMatchObject({ status: 400, detail: expect.stringContaining('nested deeper') });
});
