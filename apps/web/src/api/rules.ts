import {
  type Page,
  RULE_TALLIES_ROUTE,
  RULES_ROUTE,
  type RuleDetail,
  type RuleInfo,
  type RuleTally,
  type ScanCoverage,
} from '@hierwatch/contracts';
import { read } from './server.ts';

/** By id, with a policy's rules as `scan` ran them. A newer agent may report rules that are not here. */
export async function readCatalogue(scan?: ScanCoverage | null): Promise<Map<string, RuleInfo>> {
  const { items } = await read<Page<RuleInfo>>(RULES_ROUTE);
  const own = scan?.policy?.rules.map((rule) => ({ ...rule, references: [], profiles: [] })) ?? [];
  return new Map([...items, ...own].map((rule) => [rule.id, rule]));
}

/** Undefined for a rule that the catalogue does not know. */
export async function readRule(id: string): Promise<RuleDetail | undefined> {
  return (await readCatalogue()).has(id) ? read(`${RULES_ROUTE}/${id}`) : undefined;
}

/** By rule id, for the rules that have an open or waived finding. */
export async function readRuleTallies(label: string | null, rule?: string): Promise<Map<string, RuleTally>> {
  const { items } = await read<Page<RuleTally>>(RULE_TALLIES_ROUTE, { rule, label });
  return new Map(items.map((tally) => [tally.rule, tally]));
}
