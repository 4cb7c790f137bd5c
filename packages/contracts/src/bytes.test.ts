import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { escapeBytes, toBytes, unescapeBytes } from './bytes.ts';
import { commonAncestor, isBelow } from './paths.ts';
import { pathSchema } from './report.ts';
import { shellWord } from './shell.ts';
import { decodeTextFile } from './text-file.ts';

const anyBytes = fc
  .array(
    fc.oneof(
      fc.integer({ min: 1, max: 255 }).map((byte) => String.fromCharCode(byte)),
      fc.string({ unit: 'binary', maxLength: 2 }).map((text) => toBytes(text).replaceAll('\0', '')),
      fc.constantFrom('\\', '\\x41', "'", '$(id)', '!', toBytes('\u202e')),
    ),
  )
  .map((parts) => parts.join(''));

test.each([
  ['/plain name', '/plain name'],
  [toBytes('/café/日本/😀'), '/café/日本/😀'],
  ['a\\b', 'a\\\\b'],
  ['new\nline\x1b\x7f', 'new\\x0aline\\x1b\\x7f'],
  ['\xff\xc3', '\\xff\\xc3'],
  ['overlong\xc0\xaf', 'overlong\\xc0\\xaf'],
  ['surrogate\xed\xa0\x80', 'surrogate\\xed\\xa0\\x80'],
  [toBytes('\u0085'), '\\xc2\\x85'],
  [toBytes('a\u202eb'), 'a\\xe2\\x80\\xaeb'],
  [toBytes('\ufeff'), '\ufeff'],
])('%j is shown as %s', (bytes, text) => {
  expect(escapeBytes(bytes)).toBe(text);
});

test('escaping is reversible, and gives text that a report accepts', () => {
  fc.assert(
    fc.property(anyBytes, (bytes) => {
      const text = escapeBytes(`/${bytes}`);
      expect(unescapeBytes(text)).toBe(`/${bytes}`);
      expect(pathSchema.parse(text)).toBe(text);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test.each(['C', 'C.UTF-8'])('bash reads a quoted word as the same bytes in the %s locale', (locale) => {
  const samples = fc.sample(anyBytes, { seed: 2, numRuns: 500 });
  const input = `printf '%s\\0' ${samples.map(shellWord).join(' ')}`;
  const printed = execFileSync('bash', { input, env: { ...process.env, LC_ALL: locale } }).toString('latin1');
  expect(printed.split('\0').slice(0, -1)).toEqual(samples);
});

test('paths compare by whole components', () => {
  expect(['/var/tmp/a', '/var/tmp', '/var/tmp2'].map((path) => isBelow(path, '/var/tmp'))).toEqual([
    true,
    false,
    false,
  ]);
  expect(commonAncestor('/var/tmp/a', '/var/tmp2')).toBe('/var');
  expect(commonAncestor('/a', '/b')).toBe('/');
});

test.each([
  ['UTF-8 with a byte-order mark', Buffer.from('\ufeffa é\r\n')],
  ['UTF-16LE', Buffer.from('\ufeffa é\r\n', 'utf16le')],
  ['UTF-16LE without a mark', Buffer.from('a é\n', 'utf16le')],
  ['UTF-16BE', Buffer.from('\ufeffa é\r', 'utf16le').swap16()],
])('a file in %s is the same text', (_name, bytes) => {
  expect(decodeTextFile(bytes)).toBe('a é\n');
});

test('a file in a legacy code page is refused by name', () => {
  expect(() => decodeTextFile(Buffer.from('café', 'latin1'))).toThrow(/save it as UTF-8/);
});
