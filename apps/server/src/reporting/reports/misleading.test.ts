// Reports that were true to the letter, and still misled.
import { execFileSync } from 'node:child_process';
import { needs } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { DAY } from '../../platform/time.ts';
import { benchmarkScan } from '../../testing/policies.ts';
import { finding } from '../../testing/reports.ts';
import { testServer } from '../../testing/test-server.ts';
import { csvObjects } from '../../views/exports/testing/parse-csv.ts';

async function setUp(context) {
  needs(context, 'pdftotext');
  const server = await testServer();
  async function reportSince(from: Date, label?: string) {
    const { id } = (await server.asAdmin('POST', 'audit-reports', { from, to: server.advance(), label })).json();
    const file = (name) => server.request(`audit-reports/${id}/${name}`);
    const pdf = execFileSync('pdftotext', ['-layout', '-', '-'], {
      input: (await file('pdf')).rawPayload,
      encoding: 'utf8',
    });
    return { json: (await file('json')).json(), pdf: pdf.replace(/\s+/g, ' '), file };
  }
  async function hosts(count: number, scan: object) {
    const all = [];
    for (let number = 0; number < count; number++) all.push(await server.enrol(`web-${number}`));
    for (const host of all) await host.scan(scan);
    return all;
  }
  return { server, reportSince, hosts };
}

const FAULTY = { findings: [finding('/srv/a', { observed: 'mode 0646' })] };

test('a report of no hosts says so first, and claims nothing', async (context) => {
  const { server, reportSince } = await setUp(context);
  await (await server.enrol()).scan({ ...FAULTY, host: { hostname: 'a', labels: { team: 'pay' } } });
  const { pdf } = await reportSince(server.clock(), 'team=pay');
  expect(pdf).toMatch(/^\s*Hierwatch This report covers no hosts/);
  expect(pdf).not.toMatch(/compliant|was open|score/i);
});

test('both ends describe the same hosts', async (context) => {
  const { server, reportSince, hosts } = await setUp(context);
  const all = await hosts(4, FAULTY);
  const from = server.advance();
  for (const host of all.slice(1)) await host.scan();
  await server.asAdmin('POST', 'bulk/labels', { hostIds: all.map(({ id }) => id), set: { team: 'pay' } });
  await (await server.enrol('new')).scan(FAULTY);
  const failing = (fleet) => fleet.hostsByState['non-compliant'];
  const { json } = await reportSince(from, 'team=pay');
  expect([json.previous, json.fleet].map(failing)).toEqual([4, 1]);
  const whole = await reportSince(from);
  expect([whole.json.comparison.before, whole.json.comparison.after, whole.json.fleet].map(failing)).toEqual([4, 1, 2]);
  expect(whole.pdf).toContain(
    '1 host joined during the period. Changes compare only the 4 hosts present at both ends.',
  );
});

test('one fault is described once, with its hosts and what was observed', async (context) => {
  const { server, reportSince, hosts } = await setUp(context);
  await hosts(10, FAULTY);
  const { pdf } = await reportSince(server.clock());
  expect(pdf.match(/Observed: mode 0646\. Expected: no write access for others\. On web-0, .*? web-9\./g)).toHaveLength(
    1,
  );
  expect(pdf.split('Results per host').at(-1)).not.toContain('/srv/a');
});

test('new findings that were waived are said to be, a fix has its date, and a silent host no score', async (context) => {
  const { server, reportSince, hosts } = await setUp(context);
  const [host] = await hosts(2, { findings: [] });
  await host.scan(FAULTY);
  const from = server.advance(5 * DAY);
  await host.scan({ findings: [finding('/b'), finding('/c')] });
  await server.asAdmin('POST', 'waivers', {
    rule: 'world-writable-file',
    path: '/*',
    reason: 'Known',
    expiresAt: '2027-01-01T00:00:00Z',
  });
  const { json, pdf } = await reportSince(from);
  expect(pdf).toContain('Of the new findings, 2 were waived.');
  expect(pdf).toMatch(/\/srv\/a web-0 1 2 Mar 2026 7 Mar 2026/);
  expect(json.hosts.map(({ state, score }) => [state, score])).toEqual([
    ['compliant', 100],
    ['silent', null],
  ]);
});

test('a control has its result and evidence in every file', async (context) => {
  const { server, reportSince, hosts } = await setUp(context);
  const [, bad] = await hosts(2, benchmarkScan([]));
  await bad.scan(benchmarkScan(['/srv/a']));
  const { json, pdf, file } = await reportSince(server.clock());
  expect(json.controls[1]).toMatchObject({
    id: '7.1.11',
    hosts: { pass: 1, fail: 1 },
    evidence: { items: [{ observed: 'mode 0646', examples: [{ name: 'web-1' }] }] },
  });
  expect(pdf).toMatch(
    /filesystem controls only, and no certification.*7\.1\.11 Control 7\.1\.11 1 1 0 0 0 0.*Fail \/srv\/a mode 0646 no write access for others On web-1/,
  );
  expect(csvObjects((await file('csv')).body)[0].controls).toBe('CIS Debian Linux 12 1.1.0: 7.1.11');
  expect(
    csvObjects((await file('controls-csv')).body).map(
      ({ control, host, outcome, observed }) => `${control} ${host} ${outcome} ${observed}`,
    ),
  ).toEqual(['7.1.11 web-1 fail mode 0646', '7.1.5 web-0 pass ', '7.1.11 web-0 pass ', '7.1.5 web-1 pass ']);
});

test('an auditor is told of excluded places, manual evidence, and hosts that ran no benchmark', async (context) => {
  const { server, reportSince, hosts } = await setUp(context);
  const scan = benchmarkScan([]);
  const remark = 'Excluded, and so not judged: /srv.';
  Object.assign(scan.rules[0], {
    status: 'not-applicable',
    manual: true,
    evidence: [{ path: '/x', observed: 'setuid' }],
  });
  Object.assign(scan.rules[1], { remark });
  const [, other] = await hosts(2, { ...scan, skipped: [{ path: '/srv', reason: 'excluded', message: 'Excluded.' }] });
  await other.scan({});
  const { pdf, file } = await reportSince(server.clock());
  expect(pdf).toContain(`${remark} (1 host)`);
  expect(pdf).toContain('Excluded places /srv (1 host)');
  expect(pdf).not.toContain('was fully checked');
  expect(csvObjects((await file('controls-csv')).body)).toMatchObject([
    { control: '7.1.5', outcome: 'manual', path: '/x', observed: 'setuid' },
    { control: '7.1.11', outcome: 'pass', remark },
    { host: 'web-1', outcome: 'not-run' },
  ]);
  const { items } = await server.get('control-results', { benchmark: scan.controls[0].benchmark, control: '7.1.11' });
  expect(items).toMatchObject([{ outcome: 'pass', reason: remark }]);
});
