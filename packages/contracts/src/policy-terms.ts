import type { RuleStatus } from './vocabulary.ts';

export const BENCHMARK_NAMES = ['cis-l1', 'cis-l2', 'stig'] as const;
export type BenchmarkName = (typeof BENCHMARK_NAMES)[number];

/** Goes wherever a control's result is shown. */
export const BENCHMARK_CAVEAT = 'These are the benchmark’s filesystem controls only, and no certification.';

export const POLICY_MODES = ['active', 'trial'] as const;
export type PolicyMode = (typeof POLICY_MODES)[number];

export const POLICY_NAME = /^[a-z0-9][a-z0-9_-]{0,39}$/;

export const POLICY_LIMITS = {
  bytes: 256 * 1024,
  rules: 250,
  /** In all its rules together. */
  patterns: 1000,
  patternLength: 1000,
  /** The most that a server keeps. */
  centralPolicies: 50,
  /** In all of one host's policies together. The rest of a report's room is for built-in rules and benchmarks. */
  rulesOfHost: 1500,
} as const;

/** The reason of a gap that stands for a policy which the host could not fetch or read. */
export const UNUSABLE_POLICY = 'unusable-policy';

/** The rules of a policy are named POLICY.RULE. No built-in rule has a dot. */
export function isPolicyRule(ruleId: string): boolean {
  return ruleId.includes('.');
}

export const CONTROL_STATUSES = ['pass', 'fail', 'incomplete', 'not-applicable', 'manual'] as const;
export type ControlStatus = (typeof CONTROL_STATUSES)[number];

/** A server also knows waivers: `waived` is a failure all of whose findings are waived. */
export type Verdict = ControlStatus | 'waived';

const GRAVEST_FIRST: Verdict[] = ['fail', 'incomplete', 'waived', 'manual', 'pass', 'not-applicable'];

/** A rule that was switched off or could judge nothing leaves its control to a person. It never passes it. */
export function verdictOfRule(result: { status: RuleStatus; disabled?: boolean; manual?: boolean }): ControlStatus {
  return result.disabled || result.manual ? 'manual' : result.status;
}

/** A control is as bad as the worst of its rules. */
export function worstVerdict<Given extends Verdict>(verdicts: Given[]): Given | 'incomplete' {
  return (GRAVEST_FIRST as Given[]).find((verdict) => verdicts.includes(verdict)) ?? 'incomplete';
}
