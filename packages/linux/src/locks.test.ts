import { expect, test } from 'vitest';
import { parseFlocks } from './locks.ts';

test('only held flock(2) locks count, and their device numbers are hexadecimal', () => {
  const content = [
    '1: FLOCK  ADVISORY  WRITE 10 fe:1a:18446744073709551615 0 EOF',
    '1: -> FLOCK  ADVISORY  WRITE 11 fe:1a:5 0 EOF',
    '2: POSIX  ADVISORY  WRITE 12 00:19:6 0 EOF',
    '3: OFDLCK ADVISORY  READ -1 00:19:7 0 EOF',
  ].join('\n');
  expect(parseFlocks(content)).toEqual(new Map([[2n ** 64n - 1n, new Set(['254:26'])]]));
});
