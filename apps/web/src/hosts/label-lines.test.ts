import { expect, test } from 'vitest';
import { parseLabelLines } from './label-lines.ts';

test('reads pasted lines, whatever their ends', () => {
  expect(parseLabelLines('\ufeffenv = prod\r\n\r\nsum=a=b\rteam=web\n')).toEqual({
    labels: { env: 'prod', sum: 'a=b', team: 'web' },
  });
});

test('names the line that is wrong', () => {
  expect(parseLabelLines('a=1\nb')).toEqual({ fault: 'Line 2 must be NAME=VALUE.' });
  expect(parseLabelLines('a=1\n\na=2')).toEqual({ fault: 'Line 3 gives “a” a second value.' });
});
