import fc from 'fast-check';
import { expect, test } from 'vitest';
import { returnPath, signInPath } from './return-path.ts';

test('keeps a local page with its filters', () => {
  expect(returnPath('/hosts?state=silent')).toBe('/hosts?state=silent');
  expect(signInPath('/account?_rsc=abc')).toBe('/sign-in?next=%2Faccount');
});

test.each([
  undefined,
  '',
  'https://a.invalid',
  '//a.invalid',
  '/\\a.invalid',
  '/\t/a.invalid',
  '/.//a.invalid',
  '//',
  '/sign-in',
])('goes home instead of to %j', (wanted) => expect(returnPath(wanted)).toBe('/overview'));

test('never leaves the site', () => {
  const pieces = fc.array(fc.constantFrom('/', '\\', '.', '..', '\t', '\n', '@', ':', '%2f', '%2e', '?', 'a.invalid'));
  fc.assert(
    fc.property(pieces, (parts) => {
      expect(new URL(returnPath(`/${parts.join('')}`), 'https://own.invalid').origin).toBe('https://own.invalid');
    }),
    { seed: 1, numRuns: 2000 },
  );
});
