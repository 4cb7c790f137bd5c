import type { Rule } from '../rule.ts';
import { RULES } from '../rules/index.ts';

/** For another thread or process, which loads the rules for itself. */
export function rulesById(ids: string[]): Rule[] {
  const rules = RULES.filter(({ info }) => ids.includes(info.id));
  if (rules.length !== ids.length) throw new Error('It lacks some of the rules. Was the agent upgraded meanwhile?');
  return rules;
}

/** Whether a worker thread or a child process needs the rule. Any of them can meet a nested root. */
export function runsDuringWalk({ entries, checksNestedRoots }: Rule): boolean {
  return entries !== undefined || checksNestedRoots === true;
}
