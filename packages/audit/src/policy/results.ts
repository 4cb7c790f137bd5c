// The parts of a scan report that come from policies: controls, trials, and the rules as they were run.
import {
  type ControlResult,
  type Gap,
  REPORT_LIMITS,
  type RuleResult,
  type ScanReport,
  type Trial,
  toBytes,
  verdictOfRule,
  worstVerdict,
} from '@hierwatch/contracts';
import { reportText } from '../engine/report-text.ts';
import type { RuleOutcome } from '../engine/rule-findings.ts';
import type { Rule } from '../rule.ts';
import { type Plan, type PolicyOptions, trialRuleIds } from './plan.ts';
import type { Policy } from './policy.ts';
import { describeRule } from './rules.ts';

/** Marks what a policy's rule found with its revision. What a manual rule found becomes evidence. */
export function finishOutcome({ revision, isManual }: Rule, outcome: RuleOutcome): RuleOutcome {
  const { result, findings } = outcome;
  if (revision === undefined) return outcome;
  if (!isManual || result.status === 'not-applicable') {
    return {
      ...outcome,
      result: { ...result, revision },
      findings: findings.map((each) => ({ ...each, ruleRevision: revision })),
    };
  }
  const evidence = findings.slice(0, REPORT_LIMITS.evidence).map(({ path, observed }) => ({ path, observed }));
  const manual = { manual: true, reason: 'A person must judge the evidence.', evidence, evidenceCount: result.count };
  const status = result.status === 'incomplete' ? 'incomplete' : 'not-applicable';
  return {
    result: { id: result.id, status, severity: result.severity, count: 0, revision, ...manual },
    findings: [],
    exempted: [],
  };
}

function controlsOf(pack: Policy, results: Map<string, RuleResult>): ControlResult[] {
  const { benchmark, controlTitles } = pack;
  if (!benchmark) return [];
  const rules = pack.rules.map((data) => describeRule(pack, data)).filter(({ id }) => results.has(id));
  const ids = [...new Set(rules.flatMap(({ controls }) => controls.map(({ id }) => id)))];
  // Numbers compare as numbers when they are equally long.
  const padded = (id: string): string => id.replace(/\d+/g, (digits) => digits.padStart(6, '0'));
  return ids
    .sort((one, other) => (padded(one) < padded(other) ? -1 : 1))
    .map((id) => {
      const own = rules.filter(({ controls }) => controls.some((control) => control.id === id));
      const status = worstVerdict(own.map((rule) => verdictOfRule(results.get(rule.id) as RuleResult)));
      const title = controlTitles[id] ?? own[0]?.title ?? id;
      return {
        benchmark: benchmark.name,
        version: benchmark.version,
        id,
        status,
        title,
        rules: own.map((rule) => rule.id),
      };
    });
}

function trialOf(policy: string, version: number, outcomes: RuleOutcome[], trials: number): Trial {
  const failing = outcomes.filter(({ findings }) => findings.length > 0);
  const room = Math.min(REPORT_LIMITS.trialFindings, REPORT_LIMITS.allTrialFindings / trials);
  const share = Math.floor(room / failing.length);
  const findings = failing.flatMap((outcome) => outcome.findings.slice(0, share));
  return {
    policy,
    version,
    rules: outcomes.map(({ result }) => result),
    findings: findings.map(({ rule, severity, path, observed, expected }) => ({
      rule,
      severity,
      path,
      observed,
      expected,
    })),
  };
}

/** What only a trial could not see must not make the host incomplete. */
export function withoutTrials(places: Gap[], plan: Plan): Gap[] {
  const onTrial = trialRuleIds(plan);
  return places.flatMap((place) => {
    const rules = place.rules?.filter((id) => !onTrial.has(id));
    return rules?.length === 0 ? [] : { ...place, rules };
  });
}

/** `outcomes` are those of every rule that was planned. */
export function policySections(
  plan: Plan,
  { policies = [], benchmarks = [], acceptsCentral = false }: PolicyOptions & { acceptsCentral?: boolean },
  outcomes: RuleOutcome[],
): Pick<ScanReport, 'controls' | 'policy' | 'trials'> {
  const onTrial = trialRuleIds(plan);
  const results = new Map(outcomes.flatMap(({ result }) => (onTrial.has(result.id) ? [] : [[result.id, result]])));
  const rules = plan.policies.flatMap((policy) => policy.rules.map((data) => describeRule(policy, data)));
  const trials = policies.flatMap(({ name, version = 0 }) => {
    const ids = plan.trialRules.get(name);
    return ids
      ? trialOf(
          name,
          version,
          outcomes.filter(({ result }) => ids.includes(result.id)),
          plan.trialRules.size,
        )
      : [];
  });
  const text = (given: string | undefined): string | undefined => given && reportText(toBytes(given));
  return {
    controls: plan.policies.flatMap((pack) => controlsOf(pack, results)),
    policy: {
      acceptsCentral,
      policies: policies.map(({ name, mode, version, file, problem }) => ({
        name,
        mode,
        version,
        file: text(file),
        problem: text(problem),
      })),
      benchmarks: [...new Set(benchmarks)],
      rules: rules.filter(({ id }) => results.has(id)).map(({ references, profiles, ...rule }) => rule),
    },
    ...(trials.length > 0 && { trials }),
  };
}
