import { expect, test } from 'vitest';
import { assessCompliance, noFindings } from './compliance.ts';

const rule = (status, severity, open = {}) => ({ status, severity, open: { ...noFindings(), ...open } });
const passing = rule('pass', 'high');

test.each([
  ['every rule passes', [passing, rule('not-applicable', 'high')], {}, 'compliant', 100],
  ['only low findings', [passing, rule('fail', 'low', { low: 5 })], {}, 'compliant', 90],
  ['a medium finding', [passing, rule('fail', 'medium', { medium: 1 })], {}, 'non-compliant', 76],
  ['a finding and a gap', [rule('fail', 'high', { high: 1 })], { complete: false }, 'non-compliant', 0],
  ['a finding left from an earlier scan', [rule('pass', 'high', { high: 1 })], {}, 'non-compliant', 0],
  ['a gap', [passing], { complete: false }, 'incomplete', 100],
  ['an unfinished rule', [passing, rule('incomplete', 'high')], {}, 'incomplete', 50],
  ['only waived findings', [{ ...rule('fail', 'high'), waived: 2 }], {}, 'compliant', 100],
  ['a waived and an open finding', [{ ...rule('fail', 'high', { high: 1 }), waived: 2 }], {}, 'non-compliant', 0],
  ['waived findings before a cap', [{ ...rule('fail', 'high'), waived: 2, unlisted: 'high' }], {}, 'incomplete', 0],
  ['a cap that hides only low ones', [{ ...rule('fail', 'low'), waived: 2, unlisted: 'low' }], {}, 'compliant', 0],
  ['no applicable rule', [rule('not-applicable', 'high')], {}, 'incomplete', null],
  ['no recent scan', [passing], { silent: true }, 'silent', 100],
  [
    'one small failure among many passes',
    [...Array(100).fill(passing), rule('fail', 'low', { low: 1 })],
    {},
    'compliant',
    99,
  ],
])('%s', (_name, rules, overrides, state, score) => {
  expect(assessCompliance({ silent: false, complete: true, rules, ...overrides })).toEqual({ state, score });
});

test('a failing rule weighs as its worst open finding', () => {
  const scoreOf = (severity, open) => {
    const none = { high: 0, medium: 0, low: 0 };
    const rules = [
      { status: 'pass', severity: 'high', open: none },
      { status: 'fail', severity, open: { ...none, ...open } },
    ];
    return assessCompliance({ silent: false, complete: true, rules }).score;
  };
  expect([scoreOf('medium', { high: 1, low: 1 }), scoreOf('high', { high: 1 }), scoreOf('high', { low: 1 })]).toEqual([
    50, 50, 90,
  ]);
});
