// The rules, applied to one path.

import { type Exempted, type Finding, isAtOrBelow, SEVERITIES } from '@hierwatch/contracts';
import { ifSeen } from '@hierwatch/linux';
import { type ChosenRules, idleResult } from '../choose-rules.ts';
import type { Coverage } from '../engine/coverage.ts';
import { EntryChecks } from '../engine/entry-checks.ts';
import { RuleRun } from '../engine/rule-run.ts';
import type { Scope } from '../engine/scope.ts';
import { surroundingsOf } from '../engine/surroundings.ts';
import type { Facts, Observation, Unseen } from '../rule.ts';
import { descend } from './descend.ts';
import type { Target } from './locate.ts';

function applyWatches(run: RuleRun, { entry, chain, path }: Target): void {
  try {
    for (const watch of entry ? run.watches : []) {
      if (isAtOrBelow(path, watch.path)) run.attempt(() => descend(run.facts.tree, watch.path, watch.visitor, chain));
    }
  } catch (error) {
    run.abandon(error);
  }
}

function applyChecks(runs: RuleRun[], { entry, path }: Target, facts: Facts): void {
  const surroundings = entry && ifSeen(() => surroundingsOf(facts.tree, path));
  if (!surroundings) return;
  const checks = new EntryChecks(facts, runs);
  if (surroundings.nesting?.root) checks.checkRoot(surroundings.nesting.root);
  checks.check(entry, surroundings);
  checks.checkMatched(entry, checks.patterns.atRoot?.follow(path));
  checks.close();
}

export function judgePath(
  target: Target,
  chosen: ChosenRules,
  { coverage, scope }: { coverage: Coverage; scope: Scope },
): { findings: Finding[]; exempted: Exempted[] } {
  const { facts, plan, rules } = chosen;
  const names = [target.path, target.requested];

  /** It drops the rest at once, so that this path's findings are not rolled up into a flood. */
  class FocusedRun extends RuleRun {
    override report(observation: Observation): void {
      if (names.includes(observation.path)) super.report(observation);
    }

    override unseen(problem: Unseen): void {
      if (isAtOrBelow(target.path, problem.path)) super.unseen(problem);
    }
  }

  const runs = rules.flatMap((rule) => {
    const { severity } = plan.ruleSettings[rule.info.id] ?? {};
    const applies = !rule.isManual && !idleResult(rule, chosen);
    return applies ? [new FocusedRun(rule, facts, coverage, scope, severity)] : [];
  });
  for (const run of runs) run.begin();
  applyChecks(runs, target, facts);
  for (const run of runs) applyWatches(run, target);
  const outcomes = runs.map((run) => run.close());
  return {
    findings: outcomes
      .flatMap(({ findings }) => findings)
      .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity)),
    exempted: outcomes.flatMap(({ exempted }) => exempted),
  };
}
