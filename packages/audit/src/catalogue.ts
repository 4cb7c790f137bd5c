import type { RuleInfo, ScanReport } from '@hierwatch/contracts';
import { RULES } from './rules/index.ts';

export const catalogue: RuleInfo[] = RULES.map(({ info }) => info);

export function findRule(id: string): RuleInfo | undefined {
  return catalogue.find((info) => info.id === id);
}

/** A built-in rule, or one of the report's own policies. */
export function findRuleOf({ policy }: Pick<ScanReport, 'policy'>, id: string): RuleInfo | undefined {
  const own = policy?.rules.find((rule) => rule.id === id);
  return own ? { ...own, references: [], profiles: [] } : findRule(id);
}

export { PathMatcher } from './engine/path-matcher.ts';
export { BUILT_IN_EXEMPTIONS } from './exemptions/built-in.ts';
export { buildFixScript } from './fix-script/index.ts';
export { buildPlaybook, isInventoryName, type PlaybookHost } from './fix-script/playbook.ts';
export { isTreeRemedy } from './fix-script/steps.ts';
export { leavingAlone, partsAt } from './fix-script/tree-scope.ts';
export * from './hierarchy/index.ts';
