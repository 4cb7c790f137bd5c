import { escapeBytes, isAtOrBelow } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePattern, fixedPartOf } from './pattern.ts';

test.each([
  ['/srv/a', '/srv/a', true],
  ['/srv/a', '/srv/a/b', false],
  ['/srv/a', '/srv/A', false],
  ['/srv/*.log', '/srv/.a.log', true],
  ['/srv/*', '/srv/a/b', false],
  ['/srv/**', '/srv', true],
  ['/srv/**', '/srv2', false],
  ['/**/b', '/srv/a/b', true],
  ['/a?[b]', '/ax[b]', false],
  ['/a\\x2a', '/a*', true],
  ['/a\\x2a', '/ab', false],
  ['/a*', '/a*', true],
  ['/*0a', '/\\x0a', false],
  ['/*\\x0a', '/é\\x0a', true],
  [`${'/**/a'.repeat(10)}/${'*a'.repeat(10)}b`, `${'/a'.repeat(500)}/${'a'.repeat(4000)}`, false],
])('pattern %#', (pattern, path, expected) => {
  expect(compilePattern(pattern)(path)).toBe(expected);
});

test('a path with its stars escaped matches itself and nothing else', () => {
  const name = fc.string({ unit: fc.constantFrom('*', '\\', 'x2a', '\n', '\xff', 'a'), minLength: 1, maxLength: 3 });
  const path = fc.array(name, { minLength: 1, maxLength: 2 }).map((names) => escapeBytes(`/${names.join('/')}`));
  const property = fc.property(path, path, (own, other) => {
    const pattern = own.replaceAll('*', '\\x2a');
    expect([own, other].map(compilePattern(pattern))).toEqual([true, own === other]);
    expect(isAtOrBelow(own, fixedPartOf(pattern))).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
