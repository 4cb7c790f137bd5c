import type { Policy } from '../policy/policy.ts';
import { rulesOf } from '../policy/rules.ts';
import type { Rule } from '../rule.ts';
import { RULES } from '../rules/index.ts';

/** For another thread or process, which makes the rules for itself from the same data. */
export function rulesById(ids: string[], policies: Policy[] = []): Rule[] {
  const rules = [...RULES, ...rulesOf(policies)].filter(({ info }) => ids.includes(info.id));
  if (rules.length !== ids.length) throw new Error('It lacks some of the rules. Was the agent upgraded meanwhile?');
  return rules;
}

/** Whether `rulesById` can make it. A rule that a caller wrote in code cannot leave its thread. */
export function canBeMadeElsewhere(rule: Rule): boolean {
  return rule.revision !== undefined || RULES.includes(rule);
}

/** Whether a worker thread or a child process needs the rule. Any of them can meet a nested root. */
export function runsDuringWalk({ entries, matching, checksNestedRoots }: Rule): boolean {
  return entries !== undefined || matching !== undefined || checksNestedRoots === true;
}
