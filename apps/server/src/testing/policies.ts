// Reports of hosts that run a policy and a small benchmark.
import { finding, ruleResult } from './reports.ts';

export const BENCHMARK = { benchmark: 'CIS Debian Linux 12', version: '1.1.0' };
const CONTROLS = { '7.1.5': 'cis.shadow', '7.1.11': 'cis.world-writable-files' };

export const policyText = (mode = '0640') =>
  `name = "pay"\n[[path]]\nid = "keys"\nmatch = "/srv/**"\nmax-mode = "${mode}"\n`;

const described = (id: string, controls = []) => ({
  id,
  title: `Title of ${id}`,
  severity: 'medium',
  description: `Demands of ${id}`,
  rationale: 'Why',
  fix: 'How',
  controls,
});
export const policySection = (overrides = {}) => ({
  acceptsCentral: true,
  policies: [],
  benchmarks: [],
  rules: [],
  ...overrides,
});

/** A scan that ran the rule pay.keys, and found these paths. */
export function policyScan(paths: string[], { version = 1, revision = 'r1' } = {}) {
  return {
    policy: policySection({ policies: [{ name: 'pay', mode: 'active', version }], rules: [described('pay.keys')] }),
    rules: [ruleResult(), ruleResult({ id: 'pay.keys', count: paths.length, revision })],
    findings: paths.map((path) =>
      finding(path, { rule: 'pay.keys', ruleRevision: revision, details: { odd: '\0\\u' } }),
    ),
  };
}

/** A scan of the benchmark, which found these world-writable files. */
export function benchmarkScan(paths: string[]) {
  const controls = Object.entries(CONTROLS).map(([id, rule]) => ({
    ...BENCHMARK,
    id,
    title: `Control ${id}`,
    rules: [rule],
    status: 'pass',
  }));
  return {
    controls,
    policy: policySection({
      rules: Object.entries(CONTROLS).map(([id, rule]) => described(rule, [{ ...BENCHMARK, id }])),
    }),
    rules: [ruleResult({ id: CONTROLS['7.1.5'] }), ruleResult({ id: CONTROLS['7.1.11'], count: paths.length })],
    findings: paths.map((path) => finding(path, { rule: CONTROLS['7.1.11'], observed: 'mode 0646' })),
  };
}
