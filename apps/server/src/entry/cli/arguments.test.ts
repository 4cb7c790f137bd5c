import { expect, test } from 'vitest';
import { parseMoment } from './arguments.ts';

test.each([
  ['2026-12-22', 'Asia/Tokyo', '2026-12-21T15:00:00.000Z'],
  ['2026-03-29', 'Europe/Berlin', '2026-03-28T23:00:00.000Z'],
  ['2026-07-01', 'America/New_York', '2026-07-01T04:00:00.000Z'],
  ['2026-12-22T06:00:00+01:00', 'Asia/Tokyo', '2026-12-22T05:00:00.000Z'],
])('%s in %s', (text, timeZone, moment) => {
  expect(parseMoment(text)(timeZone).toISOString()).toBe(moment);
});
