import { expect, test } from 'vitest';
import { summarise } from './scan-summary.ts';

test('findings are counted by their own severity, and those past the cap by the rule’s', () => {
  const rules = [
    { id: 'capped', status: 'fail', severity: 'low', count: 1500 },
    { id: 'clean', status: 'pass', severity: 'high', count: 0 },
    { id: 'off', status: 'not-applicable', severity: 'high', count: 0 },
  ];
  const findings = ['high', 'low', 'high'].map((severity) => ({ rule: 'capped', severity }));
  expect(summarise({ rules, findings, gaps: [] }).findings).toEqual([
    { rule: 'capped', severity: 'low', count: 1498 },
    { rule: 'capped', severity: 'high', count: 2 },
    { rule: 'clean', severity: 'high', count: 0 },
  ]);
});
