import fc from 'fast-check';
import { expect, test } from 'vitest';
import { appContext } from '../../entry/app.ts';
import { after, DAY, HOUR } from '../../platform/time.ts';
import { testServer } from '../../testing/test-server.ts';
import { nextOccurrence, occurrenceBefore } from './calendar.ts';
import { makeDueReports } from './due-reports.ts';

/** Each `runAt` has a context of its own, as after a restart. */
async function scheduler(timeZone: string) {
  const server = await testServer({ timeZone });
  const runAt = (moment: string) => {
    server.advance(Date.parse(moment) - server.clock().getTime());
    return makeDueReports(appContext({ ...server, timeZone }));
  };
  const periods = async () =>
    (await server.get('audit-reports')).items
      .map(({ from, to, label }) => `${from.slice(0, 16)} ${to.slice(0, 16)} ${label ?? ''}`.trim())
      .sort();
  return { server, runAt, periods };
}

test('with no set-up, each week gets one report at 06:00 local time, also as the clocks change', async () => {
  const { runAt, periods } = await scheduler('Europe/Berlin');
  await runAt('2026-03-20T12:00Z');
  await runAt('2026-03-23T04:59Z');
  expect(await periods()).toEqual([]);
  await runAt('2026-03-23T05:00Z');
  await Promise.all([runAt('2026-03-30T04:00Z'), runAt('2026-03-30T04:00Z')]);
  // The server's clock is set back, and passes the same Monday again.
  for (const moment of ['2026-03-29T00:00Z', '2026-03-30T05:00Z']) await runAt(moment);
  expect(await periods()).toEqual(['2026-03-16T05:00 2026-03-23T05:00', '2026-03-23T05:00 2026-03-30T04:00']);
});

test('weeks missed while the server was down are made when it returns, across the year’s end', async () => {
  const { runAt, periods } = await scheduler('UTC');
  await runAt('2026-12-22T00:00Z');
  await runAt('2027-01-12T00:00Z');
  expect(await periods()).toEqual([
    '2026-12-21T06:00 2026-12-28T06:00',
    '2026-12-28T06:00 2027-01-04T06:00',
    '2027-01-04T06:00 2027-01-11T06:00',
  ]);
});

test('a label has its own schedule, and moving one leaves no gap between its periods', async () => {
  const { server, runAt, periods } = await scheduler('UTC');
  await runAt('2026-03-03T00:00Z');
  const { id, nextReportAt } = (
    await server.asAdmin('POST', 'report-schedules', { label: 'role=db', weekday: 5, time: '17:30' })
  ).json();
  expect(nextReportAt).toBe('2026-03-06T17:30:00.000Z');
  await runAt('2026-03-07T00:00Z');
  await server.asAdmin('PUT', `report-schedules/${id}`, {
    label: 'role=db',
    weekday: 7,
    time: '08:00',
    timeZone: 'Asia/Tokyo',
  });
  await runAt('2026-03-08T00:00Z');
  expect((await server.asAdmin('DELETE', `report-schedules/${id}`)).statusCode).toBe(204);
  expect(await periods()).toEqual([
    '2026-02-27T17:30 2026-03-06T17:30 role=db',
    '2026-03-06T17:30 2026-03-07T23:00 role=db',
  ]);
});

test('bad requests name their cause', async () => {
  const server = await testServer();
  for (const [method, path, body, cause] of [
    ['POST', '', { timeZone: 'Mars/Olympus' }, /time zone/],
    ['POST', '', { time: '6am' }, /such as 06:00/],
    ['POST', '', { destinationIds: ['none'] }, /no destination/],
    ['PUT', '/fleet', { label: 'a=b' }, /whole fleet/],
    ['DELETE', '/fleet', undefined, /cannot be switched off/],
  ]) {
    expect((await server.asAdmin(method, `report-schedules${path}`, body)).json().detail).toMatch(cause);
  }
});

test('a time that daylight saving skips or repeats still comes once a week', () => {
  const timeZone = fc.constantFrom('Europe/Berlin', 'America/New_York', 'Australia/Lord_Howe', 'America/Santiago');
  const times = fc.record({
    weekday: fc.constantFrom(6, 7, 1),
    time: fc.constantFrom('00:00', '01:30', '02:00', '02:30', '23:30'),
    timeZone,
  });
  fc.assert(
    fc.property(times, (weekly) => {
      let last = nextOccurrence(weekly, new Date('2026-03-01T00:00Z'));
      for (let week = 0; week < 38; week += 1) {
        const next = nextOccurrence(weekly, after(last, DAY));
        expect(Math.abs(next.getTime() - last.getTime() - 7 * DAY)).toBeLessThanOrEqual(HOUR);
        last = next;
      }
      expect(nextOccurrence(weekly, after(occurrenceBefore(weekly, last), DAY))).toEqual(last);
    }),
    { seed: 7, numRuns: 15 },
  );
});
