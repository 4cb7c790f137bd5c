import fc from 'fast-check';
import { expect, test } from 'vitest';
import { behaviourOf } from '../versions.ts';
import { parseAge } from './age.ts';
import { significantLines, splitWords, unescapeArgument } from './lexer.ts';
import { Rejection } from './rejection.ts';

const seeded = { seed: 252, numRuns: 500 };
const byte = fc.integer({ min: 1, max: 255 }).map((code) => String.fromCharCode(code));
const word = fc.string({ unit: fc.oneof(byte, fc.constantFrom(...' \t"\'\\')), maxLength: 8 });
const asHex = (text) => [...text].map((one) => `\\x${one.charCodeAt(0).toString(16).padStart(2, '0')}`).join('');

test('lines end at LF, CR, CRLF or NUL, and comments keep their numbers', () => {
  expect([...significantLines(' a \r\n# b\rc\0d\n\n\te # f')]).toEqual([
    { number: 1, text: 'a' },
    { number: 3, text: 'c' },
    { number: 4, text: 'd' },
    { number: 6, text: 'e # f' },
  ]);
});

test('the argument is the raw rest, and a backslash in a field depends on the version', () => {
  expect(splitWords('f /a" "b - - - - "x"  y # z', false)).toEqual(['f', '/a b', '-', '-', '-', '-', '"x"  y # z']);
  expect(splitWords('d /a\\x20b', false)).toEqual(['d', '/ax20b']);
  expect(splitWords('d /a\\x20b', true)).toEqual(['d', '/a b']);
  expect(() => splitWords('d /a\\ b', true)).toThrow();
});

test('any fields survive quoting, in either dialect', () => {
  fc.assert(
    fc.property(fc.array(word, { minLength: 1, maxLength: 6 }), (words) => {
      expect(splitWords(words.map((one) => `"${one.replace(/["\\]/g, '\\$&')}"`).join(' \t'), false)).toEqual(words);
      expect(splitWords(words.map((one) => `'${asHex(one)}'`).join(' '), true)).toEqual(words);
      expect(unescapeArgument(asHex(words[0]))).toBe(words[0]);
    }),
    seeded,
  );
});

test('any text gives at most seven words, or a rejection', () => {
  fc.assert(
    fc.property(fc.array(word), fc.boolean(), (pieces, escapes) => {
      try {
        return splitWords(pieces.join(''), escapes).length <= 7;
      } catch (error) {
        return error instanceof Rejection;
      }
    }),
    seeded,
  );
});

test.each([
  ['10', 10],
  ['1.5h', 5400],
  ['.5d', 43_200],
  ['1d 12h', 129_600],
  ['1d5', 86_405],
  ['1M', 2_629_800],
  ['1y', 31_557_600],
  ['500ms', 0.5],
  ['infinity', Number.POSITIVE_INFINITY],
])('the age %s is %d seconds', (text, seconds) => {
  expect(parseAge(text, behaviourOf(252))?.microseconds).toBe(seconds * 1e6);
});

test('a class without age-by letters keeps its default', () => {
  expect(parseAge('~ma:1s', behaviourOf(252))).toEqual({
    microseconds: 1e6,
    keepFirstLevel: true,
    fileTimes: 'am',
    directoryTimes: 'abm',
  });
  expect(parseAge('m:1s', behaviourOf(248))).toBeUndefined();
});
