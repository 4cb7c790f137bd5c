import { type RuleStatus, SEVERITIES, type Severity } from './vocabulary.ts';

export const HOST_STATES = ['compliant', 'non-compliant', 'incomplete', 'silent'] as const;
export type HostState = (typeof HOST_STATES)[number];

export type SeverityCounts = Record<Severity, number>;

/** How much a rule of each severity counts towards the score. */
export const SEVERITY_WEIGHTS: SeverityCounts = { high: 10, medium: 3, low: 1 };

export interface RuleOutcome {
  status: RuleStatus;
  severity: Severity;
  /** Open, unwaived findings, including those that the latest scan could not look at again. */
  open: SeverityCounts;
  /** How many more are waived. */
  waived?: number;
  /** Set when the report's limit left findings out: their worst possible severity. They never count as waived. */
  unlisted?: Severity | undefined;
  /** A gap hid at least one place from this rule. */
  partlySeen?: boolean;
}

export interface ComplianceInput {
  /** No recent scan has arrived, or none at all. */
  silent: boolean;
  /** The latest scan had no gap. */
  complete: boolean;
  rules: RuleOutcome[];
}

export interface Compliance {
  state: HostState;
  /** From 0 to 100, rounded down so that 100 means that every rule passes. Null when no rule applies. */
  score: number | null;
}

export function noFindings(): SeverityCounts {
  return { high: 0, medium: 0, low: 0 };
}

function hasOpenFindings({ open }: RuleOutcome): boolean {
  return open.high + open.medium + open.low > 0;
}

function passes(rule: RuleOutcome): boolean {
  if (hasOpenFindings(rule)) return false;
  if (rule.status !== 'fail') return rule.status === 'pass';
  return Boolean(rule.waived) && !rule.unlisted && !rule.partlySeen;
}

function mayHideFindings({ status, unlisted = 'low' }: RuleOutcome): boolean {
  return status === 'incomplete' || unlisted !== 'low';
}

function stateOf({ silent, complete, rules }: ComplianceInput): HostState {
  if (silent) return 'silent';
  if (rules.some(({ open }) => open.high + open.medium > 0)) return 'non-compliant';
  const sawEverything = complete && !rules.some(mayHideFindings);
  // A host on which no rule ran is incomplete, not compliant.
  const checkedSomething = rules.some((rule) => rule.status !== 'not-applicable');
  return sawEverything && checkedSomething ? 'compliant' : 'incomplete';
}

function scoreOf(rules: RuleOutcome[]): number | null {
  let applicable = 0;
  let passing = 0;
  for (const rule of rules) {
    if (rule.status === 'not-applicable') continue;
    // A failing rule weighs as its worst open finding, which may be graver or milder than the rule.
    const weight = SEVERITY_WEIGHTS[SEVERITIES.find((severity) => rule.open[severity] > 0) ?? rule.severity];
    applicable += weight;
    if (passes(rule)) passing += weight;
  }
  return applicable === 0 ? null : Math.floor((100 * passing) / applicable);
}

/** A host's state and score. Every page and report gets them from here. */
export function assessCompliance(input: ComplianceInput): Compliance {
  return { state: stateOf(input), score: scoreOf(input.rules) };
}
