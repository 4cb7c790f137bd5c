import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { SENDER_HEADERS } from '@hierwatch/contracts';
import { needs } from '@hierwatch/linux/testing';
import { expect, test } from 'vitest';
import { after, DAY, MINUTE } from '../platform/time.ts';
import { report } from '../testing/reports.ts';
import { testServer } from '../testing/test-server.ts';

test.each([
  ['ahead, from an agent that does not send its time', 60 * DAY, undefined, 60 * 86_400],
  ['ahead, and put right before the delivery', DAY, 0, 86_400],
  ['behind', -3 * DAY, -3 * DAY, -3 * 86_400],
  ['right, with a report that waited in the spool', -30 * MINUTE, 0, undefined],
  ['a little off', 2 * MINUTE, 2 * MINUTE, undefined],
])('a clock that is %s', async (_name, atScan, atSending, expected) => {
  const server = await testServer();
  const host = await server.enrol();
  const now = server.advance();
  const headers =
    atSending === undefined ? {} : { [SENDER_HEADERS.clock]: String(after(now, atSending).getTime() / 1000) };
  const receipt = (await host.upload(gzipSync(JSON.stringify(report(after(now, atScan)))), headers)).json();
  expect([receipt.clockSkewSeconds, (await host.view()).latestScan.clockSkewSeconds]).toEqual([expected, expected]);
});

test('the audit report names a host whose clock was wrong', async (context) => {
  needs(context, 'pdftotext');
  const server = await testServer();
  const from = server.clock();
  await (await server.enrol('right')).scan();
  await (await server.enrol()).deliver(report(after(server.clock(), 60 * DAY)));
  const { id } = (await server.asAdmin('POST', 'audit-reports', { from, to: server.advance() })).json();
  expect((await server.get(`audit-reports/${id}`)).wrongClockHosts).toMatchObject({
    total: 1,
    items: [{ name: 'web-1' }],
  });
  const input = (await server.request(`audit-reports/${id}/pdf`)).rawPayload;
  expect(execFileSync('pdftotext', ['-layout', '-', '-'], { input, encoding: 'utf8' })).toMatch(/web-1 +60 days ahead/);
});
