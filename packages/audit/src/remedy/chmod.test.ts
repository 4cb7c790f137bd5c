import { scratchRoot } from '@hierwatch/linux/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyMode, removalClauses, removedBits } from './chmod.ts';

test('modes are worked out as chmod works them out', () => {
  const clause = fc.stringMatching(/^[ugoa]{1,2}[+-][rwxst]{1,3}$/);
  const cases = fc.sample(fc.tuple(fc.nat(0o7777), fc.array(clause, { minLength: 1, maxLength: 2 })), {
    seed: 5,
    numRuns: 100,
  });
  const script = cases
    .map(([mode, clauses]) => `chmod ${mode.toString(8)} f; chmod ${clauses} f; stat -c %a f`)
    .join('\n');
  const real = scratchRoot().file('/f').shell(script).trim().split('\n');
  expect(cases.map(([mode, clauses]) => applyMode(mode, clauses.join()).toString(8))).toEqual(real);
});

test('every set of bits has clauses that remove exactly those', () => {
  const all = Array.from({ length: 0o10000 }, (_, bits) => bits);
  expect(all.map((bits) => removedBits(removalClauses(bits)))).toEqual(all);
});
