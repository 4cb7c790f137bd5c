import { findRule } from '@hierwatch/audit/catalogue';
import type { Gap, PolicyRule, ReportedRule, RuleResult, Severity } from '@hierwatch/contracts';
import { bySeverity, compareText } from './ranking.ts';

export interface Coverage {
  results: RuleResult[];
  gaps: Gap[];
}

/** One host's unresolved findings of one rule. */
export interface Unresolved {
  open: number;
  waived: number;
}

export const NONE_UNRESOLVED: Unresolved = { open: 0, waived: 0 };

export function countUnlisted({ count }: RuleResult, { open, waived }: Unresolved): number {
  return Math.max(0, count - open - waived);
}

/** `pass` and `waived` are just the cases that earn a rule's weight in the score. */
function verdictOf(result: RuleResult | undefined, known: Unresolved, gaps: Gap[]): keyof ReportedRule['hosts'] {
  if (known.open > 0) return 'fail';
  if (!result || result.status === 'incomplete') return 'incomplete';
  if (result.status === 'not-applicable') return 'notApplicable';
  if (result.status === 'pass') return known.waived > 0 ? 'waived' : 'pass';
  if (known.waived === 0 || result.unlistedFrom !== undefined || countUnlisted(result, known) > 0) return 'fail';
  return gaps.some((gap) => gap.rules?.includes(result.id) ?? true) ? 'incomplete' : 'waived';
}

/** The results of each rule that a host ran or that has a finding. */
export class RuleTally {
  readonly #rules = new Map<string, ReportedRule>();
  readonly #described: Map<string, PolicyRule>;
  #hosts = 0;

  /** `policyRules` are as the hosts ran them at the period's end. */
  constructor(policyRules: PolicyRule[]) {
    this.#described = new Map(policyRules.map((rule) => [rule.id, rule]));
  }

  /** `severity` serves for a rule that only a newer agent knows. */
  of(id: string, severity: Severity): ReportedRule {
    let rule = this.#rules.get(id);
    if (!rule) {
      const info = findRule(id) ?? this.#described.get(id);
      rule = {
        id,
        title: info?.title ?? id,
        severity: info?.severity ?? severity,
        controls: (info?.controls ?? []).map(({ benchmark, version, id }) => ({ benchmark, version, id })),
        hosts: { pass: 0, fail: 0, waived: 0, incomplete: 0, notApplicable: 0 },
        open: 0,
        waived: 0,
        opened: 0,
        fixed: 0,
      };
      this.#rules.set(id, rule);
    }
    return rule;
  }

  /** For a host that was not silent, after its findings. */
  addHost({ results, gaps }: Coverage, unresolved: Map<string, Unresolved>): void {
    this.#hosts += 1;
    const byId = new Map(results.map((result) => [result.id, result]));
    for (const id of new Set([...byId.keys(), ...unresolved.keys()])) {
      const result = byId.get(id);
      this.of(id, result?.severity ?? 'low').hosts[verdictOf(result, unresolved.get(id) ?? NONE_UNRESOLVED, gaps)] += 1;
    }
  }

  /** Failing rules first. A rule that a host's agent did not know did not apply there. */
  result(): ReportedRule[] {
    const rules = [...this.#rules.values()];
    for (const { hosts } of rules) {
      hosts.notApplicable = this.#hosts - hosts.pass - hosts.fail - hosts.waived - hosts.incomplete;
    }
    return rules.sort(
      (one, other) =>
        Math.sign(other.hosts.fail) - Math.sign(one.hosts.fail) ||
        bySeverity(one, other) ||
        other.hosts.fail - one.hosts.fail ||
        compareText(one.id, other.id),
    );
  }
}
