// Which rules a scan runs, and why the others do not.
import type { Bytes, Profile, RuleResult } from '@hierwatch/contracts';
import type { Tree } from '@hierwatch/linux';
import { Exclusions } from './engine/exclusions.ts';
import { type FactsOptions, gatherFacts } from './facts.ts';
import { type Plan, type PolicyOptions, planScan } from './policy/plan.ts';
import { rulesOf } from './policy/rules.ts';
import { systemOf } from './policy/system.ts';
import type { Facts, Rule } from './rule.ts';
import { RULES } from './rules/index.ts';

export interface RuleOptions extends PolicyOptions, Pick<FactsOptions, 'systemdVersion' | 'ages'> {
  profile?: Profile;
  /** The moment at which ages are judged. Now, unless given. */
  asOf?: Date;
  /** Those beside the policies' own. The whole catalogue, unless given. */
  rules?: readonly Rule[];
}

export interface ChosenRules {
  plan: Plan;
  /** Switched on or not. */
  rules: Rule[];
  facts: Facts;
  /** From which another thread gathers the same facts. */
  factsOptions: FactsOptions;
}

export async function chooseRules(tree: Tree, options: RuleOptions): Promise<ChosenRules> {
  const { profile = 'default', asOf = new Date(), systemdVersion, ages } = options;
  const enabledRules: string[] = [];
  const factsOptions = { profile, asOf, enabledRules, systemdVersion, ages };
  const facts = gatherFacts(tree, factsOptions);
  const plan = await planScan(
    options,
    facts.ifSeen(() => systemOf(facts)),
  );
  const rules = [...(options.rules ?? RULES), ...rulesOf(plan.policies)];
  for (const { info, revision } of rules) {
    if (plan.ruleSettings[info.id]?.enabled ?? (revision !== undefined || info.profiles.includes(profile)))
      enabledRules.push(info.id);
  }
  return { plan, rules, facts, factsOptions };
}

/** A rule that can see none of its places would otherwise pass. `optedIn` are the remote mounts that are scanned. */
function isLeftOut({ places, matching }: Rule, { facts, plan }: ChosenRules, optedIn: Bytes[]): boolean {
  const { tree } = facts;
  const exclusions = new Exclusions(plan.exclude);
  const isUnreachable = (path: Bytes): boolean => {
    const mount = tree.mounts.holding(path);
    if (mount.kind === 'local') return false;
    // A path that is named in full can be looked up in /proc, and only the walk enters a remote mount.
    return mount.kind === 'pseudo' ? matching !== undefined : !(matching && optedIn.includes(mount.path));
  };
  const all = places?.(facts) ?? [];
  return all.length > 0 && all.every((path) => exclusions.covering(path) || isUnreachable(path));
}

/** The result of a rule that does not run; undefined for one that does. */
export function idleResult(rule: Rule, chosen: ChosenRules, optedIn: Bytes[] = []): RuleResult | undefined {
  const { facts, plan } = chosen;
  const { id } = rule.info;
  const { enabled, severity = rule.info.severity } = plan.ruleSettings[id] ?? {};
  const idle = { id, status: 'not-applicable', severity, count: 0 } as const;
  if (!facts.isEnabled(id)) {
    const reason = enabled === false ? 'Switched off in the configuration.' : `Not in the ${facts.profile} profile.`;
    return { ...idle, disabled: true, reason };
  }
  const reason = rule.notApplicable?.(facts);
  if (reason !== undefined) return { ...idle, disabled: false, reason };
  if (!isLeftOut(rule, chosen, optedIn)) return undefined;
  return {
    ...idle,
    disabled: false,
    manual: true,
    reason: 'All that it judges is excluded, or on a mount that is not scanned.',
  };
}
