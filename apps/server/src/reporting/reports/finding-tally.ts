import { type AuditDigest, noFindings, type Severity } from '@hierwatch/contracts';
import { HOUR } from '../../platform/time.ts';
import type { PeriodFinding } from './findings.ts';
import { isNew, type Period } from './period.ts';
import { WORST_FIRST } from './ranking.ts';
import type { RuleTally } from './rule-tally.ts';

type Totals = Required<
  Pick<AuditDigest, 'openFindings' | 'waivedFindings' | 'opened' | 'fixed' | 'openedAndWaived' | 'openedAndClosed'>
>;

function toHours(milliseconds: number): number {
  return Math.round((10 * milliseconds) / HOUR) / 10;
}

/** The figures that follow from the findings alone. */
export class FindingTally {
  readonly totals: Totals = {
    openFindings: noFindings(),
    waivedFindings: 0,
    opened: noFindings(),
    fixed: noFindings(),
    openedAndWaived: 0,
    openedAndClosed: 0,
  };
  readonly closedOtherwise: Record<string, number> = {};
  readonly #durations: Record<Severity, number[]> = { high: [], medium: [], low: [] };
  readonly #period: Period;
  readonly #rules: RuleTally;

  constructor(period: Period, rules: RuleTally) {
    this.#period = period;
    this.#rules = rules;
  }

  add(finding: PeriodFinding): void {
    const { severity, status, resolution, resolvedAt } = finding;
    const rule = this.#rules.of(finding.rule, severity);
    if (isNew(finding, this.#period)) {
      this.totals.opened[severity] += 1;
      rule.opened += 1;
      if (status !== 'open') this.totals[status === 'waived' ? 'openedAndWaived' : 'openedAndClosed'] += 1;
    }
    if (status === 'open') {
      this.totals.openFindings[severity] += 1;
      rule.open += 1;
    } else if (status === 'waived') {
      this.totals.waivedFindings += 1;
      rule.waived += 1;
    } else if (resolution === 'fixed' && resolvedAt !== null) {
      this.totals.fixed[severity] += 1;
      rule.fixed += 1;
      this.#durations[severity].push(resolvedAt - finding.firstSeenAt);
    } else if (resolution) {
      this.closedOtherwise[resolution] = (this.closedOtherwise[resolution] ?? 0) + 1;
    }
  }

  /** Only the severities that had a fix. */
  timeToFix(): AuditDigest['timeToFix'] {
    return WORST_FIRST.flatMap((severity) => {
      const sorted = Float64Array.from(this.#durations[severity]).sort();
      if (sorted.length === 0) return [];
      const middle = (sorted.length - 1) / 2;
      const median = ((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2;
      return {
        severity,
        fixed: sorted.length,
        medianHours: toHours(median),
        longestHours: toHours(sorted.at(-1) ?? 0),
      };
    });
  }
}
