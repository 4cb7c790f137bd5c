import { type Page, RULES_ROUTE, type RuleInfo } from '@hierwatch/contracts';
import { read } from './server.ts';

/** By id. A newer agent may report rules that are not here. */
export async function readCatalogue(): Promise<Map<string, RuleInfo>> {
  const { items } = await read<Page<RuleInfo>>(RULES_ROUTE);
  return new Map(items.map((rule) => [rule.id, rule]));
}
