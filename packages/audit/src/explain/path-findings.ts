// The rules, applied to one path.
import { type Exempted, type Finding, isAtOrBelow, SEVERITIES } from '@hierwatch/contracts';
import type { Coverage } from '../engine/coverage.ts';
import { RuleRun } from '../engine/rule-run.ts';
import type { Scope } from '../engine/scope.ts';
import type { Facts, Observation, Surroundings, Unseen } from '../rule.ts';
import { RULES } from '../rules/index.ts';
import type { ScanOptions } from '../scan.ts';
import { descend } from './descend.ts';
import type { Target } from './locate.ts';

const OTHERS_MAY_ENTER = 0o001;

function surroundingsOf({ chain }: Target): Surroundings {
  return {
    closedAncestor: chain.slice(1, -1).find(({ mode }) => !(mode & OTHERS_MAY_ENTER))?.path,
    parent: chain.at(-2),
  };
}

function applyToEntry(run: RuleRun, target: Target): void {
  const { entry, chain, path } = target;
  if (!entry) return;
  const { entries } = run.rule;
  try {
    if (entries?.types.includes(entry.type)) run.attempt(() => entries.check(entry, run, surroundingsOf(target)));
    for (const watch of run.watches) {
      if (isAtOrBelow(path, watch.path)) run.attempt(() => descend(run.facts.tree, watch.path, watch.visitor, chain));
    }
  } catch (error) {
    run.abandon(error);
  }
}

export function judgePath(
  target: Target,
  facts: Facts,
  { coverage, scope }: { coverage: Coverage; scope: Scope },
  settings: ScanOptions['ruleSettings'] = {},
): { findings: Finding[]; exempted: Exempted[] } {
  const names = [target.path, target.requested];

  /** It drops the rest at once, so that the cap on a rule's findings cannot crowd out those of this path. */
  class FocusedRun extends RuleRun {
    override report(observation: Observation): void {
      if (names.includes(observation.path)) super.report(observation);
    }

    override unseen(problem: Unseen): void {
      if (isAtOrBelow(target.path, problem.path)) super.unseen(problem);
    }
  }

  const outcomes = RULES.flatMap((rule) => {
    const { enabled = rule.info.profiles.includes(facts.profile), severity } = settings[rule.info.id] ?? {};
    if (!enabled || rule.notApplicable?.(facts) !== undefined) return [];
    const run = new FocusedRun(rule, facts, coverage, scope, severity);
    run.begin();
    applyToEntry(run, target);
    return [run.ledger.close(run.blind)];
  });
  return {
    findings: outcomes
      .flatMap(({ findings }) => findings)
      .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity)),
    exempted: outcomes.flatMap(({ exempted }) => exempted),
  };
}
