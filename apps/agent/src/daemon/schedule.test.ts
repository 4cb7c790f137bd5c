import fc from 'fast-check';
import { expect, test } from 'vitest';
import { elapsedMs, pauseMs } from './schedule.ts';

const HOUR = 3_600_000;
const rhythm = { intervalSeconds: 6 * 3600, jitterSeconds: 3600 };

test('jitter only ever adds to the interval', () => {
  expect([0, 0.5, 1].map((jitterFraction) => pauseMs(rhythm, 0, jitterFraction) / HOUR)).toEqual([6, 6.5, 7]);
});

test('a failed scan is tried again sooner, and then less and less so', () => {
  expect([1, 2, 3, 8, 5000].map((failures) => pauseMs(rhythm, failures, 0) / 60_000)).toEqual([5, 10, 20, 360, 360]);
});

test('a restart counts the time since the last scan, and takes an unknown or future one as due', () => {
  const lastScans = [-2 * HOUR, -100 * HOUR, HOUR, Number.NaN];
  expect(lastScans.map((lastScanAt) => elapsedMs(rhythm, lastScanAt, 0) / HOUR)).toEqual([2, 6, 6, 6]);
});

test('whatever the clock says, the next scan is at most an interval and its jitter away', () => {
  const time = fc.integer({ min: 0, max: 2 ** 43 });
  fc.assert(
    fc.property(time, time, fc.double({ min: 0, max: 1, noNaN: true }), (lastScanAt, now, jitterFraction) => {
      const wait = pauseMs(rhythm, 0, jitterFraction) - elapsedMs(rhythm, lastScanAt, now);
      return wait >= 0 && wait <= 7 * HOUR;
    }),
    { seed: 1 },
  );
});
