import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PathMatcher } from './path-matcher.ts';

const pathOf = (names: string[]) =>
  fc.array(fc.constantFrom(...names), { minLength: 1, maxLength: 5 }).map((each) => `/${each.join('/')}`);
const asRegExp = (pattern: string) =>
  new RegExp(`^${pattern.replace(/\/\*\*|\*/g, (stars) => (stars === '*' ? '[^/]*' : '(/[^/]+)*'))}$`);

test('matches what a regular expression would', () => {
  const patterns = fc.array(pathOf(['a', 'ab', '*', '**', 'a*', '*b', 'a*a', '*a*b*']), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(patterns, pathOf(['a', 'b', 'ab', 'aa', 'ba', 'aba']), (some, path) => {
      expect(PathMatcher.of(some).follow(path)?.matched ?? false).toBe(some.some((each) => asRegExp(each).test(path)));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('ends on paths that would make a regular expression backtrack for years', () => {
  const matcher = PathMatcher.of([`${'/**/a'.repeat(12)}/b`, `/**/${'*a'.repeat(12)}*b`]);
  const deep = '/a'.repeat(4000);
  expect(matcher.covering(`${deep}/${'a'.repeat(255)}`)).toBeUndefined();
  expect(matcher.covering(`${deep}/b/c`)).toBe(`${deep}/b`);
});
