import { expect, test } from 'vitest';
import { countOf, formatAbsolute, formatRelative, withReadableTimes } from './format.ts';

test.each([
  [59_000, 'just now'],
  [-5_000, 'just now'],
  [60_000, '1 minute ago'],
  [47 * 3_600_000, '1 day ago'],
  [-2 * 3_600_000, 'in 2 hours'],
])('an age of %i ms is "%s"', (age, text) => expect(formatRelative(0, age)).toBe(text));

test('absolute times name their zone', () => {
  expect(formatAbsolute(Date.parse('2026-03-01T01:02:03.456+02:00'))).toBe('2026-02-28 23:02:03 UTC');
});

test('counts agree with their noun', () => {
  expect([countOf(1, 'host'), countOf(1200, 'entry', 'entries')]).toEqual(['1 host', '1,200 entries']);
});

test("a message's times are written as the pages write them", () => {
  expect(withReadableTimes('Scan 7 lies before 2026-11-01T00:00:00.000Z. It is pruned.')).toBe(
    'Scan 7 lies before 2026-11-01 00:00:00 UTC. It is pruned.',
  );
});
