// Works out what a scan runs, from its own settings and the policies and benchmarks that it was given.
import {
  type BenchmarkName,
  type Bytes,
  type Gap,
  type PolicyInUse,
  REPORT_LIMITS,
  toBytes,
  UNUSABLE_POLICY,
} from '@hierwatch/contracts';
import { reportText } from '../engine/report-text.ts';
import { RULES } from '../rules/index.ts';
import type { Policy, RuleSetting } from './policy.ts';
import { isSystem } from './system.ts';

/** A policy with where it came from. One that could not be read has a `problem` instead. */
export interface GivenPolicy extends PolicyInUse {
  policy?: Policy;
}

export interface PolicyOptions {
  /** A later one's [rules] win over an earlier one's, and all win over `ruleSettings`. */
  policies?: GivenPolicy[];
  benchmarks?: BenchmarkName[];
  /** Absolute patterns. What they match is not walked, and no finding at or below it is reported. */
  exclude?: Bytes[];
  /** By rule id. */
  ruleSettings?: Record<string, RuleSetting>;
}

export interface Plan {
  /** With the benchmarks' packs, and what is on trial. */
  policies: Policy[];
  exclude: Bytes[];
  ruleSettings: Record<string, RuleSetting>;
  /** The rules that only trials run, by the name of each policy on trial. */
  trialRules: Map<string, string[]>;
  /** What was asked for and cannot be judged. */
  gaps: Gap[];
}

const idsOf = (policies: Policy[]): string[] =>
  policies.flatMap(({ name, rules }) => rules.map(({ text }) => `${name}.${text.id}`));

async function packsFor(names: BenchmarkName[], system: string | undefined): Promise<{ packs: Policy[]; gaps: Gap[] }> {
  if (names.length === 0) return { packs: [], gaps: [] };
  const { PACKS, readPack } = await import('./packs.ts');
  const chosen = { packs: [] as Policy[], gaps: [] as Gap[] };
  for (const family of new Set(names.map((name) => name.split('-')[0]))) {
    const offered = PACKS.filter(({ name }) => name === family);
    const pack = offered.find(({ os }) => isSystem(system, os));
    if (pack) {
      const policy = await readPack(pack);
      chosen.packs.push({
        ...policy,
        rules: policy.rules.filter(({ text }) => text.level !== 2 || names.includes('cis-l2')),
      });
      continue;
    }
    const name = family?.toUpperCase();
    const message = `No ${name} control was judged: there is no ${name} pack for ${system ?? 'a system without os-release'}, only for ${offered.map(({ os }) => os).join(', ')}.`;
    chosen.gaps.push({ path: '/', reason: 'no-benchmark', message: reportText(message), rules: [] });
  }
  return chosen;
}

/** A trial may not hide anything from the other rules, so what it excludes becomes an exception of its own. */
function confine(policy: Policy): Policy {
  const excluded = policy.exclude.map((pattern) => `${pattern}/**`);
  const rules = policy.rules.map(({ text, demands }) => ({
    text,
    demands: demands.kind === 'path' ? { ...demands, except: [...(demands.except ?? []), ...excluded] } : demands,
  }));
  return { ...policy, rules };
}

function mergeSettings(all: Record<string, RuleSetting>[]): Record<string, RuleSetting> {
  const merged: Record<string, RuleSetting> = {};
  for (const [id, setting] of all.flatMap(Object.entries)) merged[id] = { ...merged[id], ...setting };
  return merged;
}

/** `system` is the audited root's, as ID:VERSION. */
export async function planScan(options: PolicyOptions, system: string | undefined): Promise<Plan> {
  const given = options.policies ?? [];
  const inMode = (wanted: GivenPolicy['mode']): Policy[] =>
    given.flatMap(({ mode, policy }) => (mode === wanted && policy) || []);
  const [active, onTrial] = [inMode('active'), inMode('trial')];
  const benchmarks = [...(options.benchmarks ?? []), ...active.flatMap((policy) => policy.benchmarks)];
  const { packs, gaps } = await packsFor(benchmarks, system);
  const policies = [...active, ...packs];
  const settings = [options.ruleSettings ?? {}, ...active.map((policy) => policy.ruleSettings)];
  const activeIds = new Set(idsOf(policies));
  if (RULES.length + activeIds.size > REPORT_LIMITS.rules) {
    throw new Error(
      `The policies and benchmarks have ${activeIds.size} rules together. A scan takes at most ${REPORT_LIMITS.rules - RULES.length}.`,
    );
  }

  const trialRules = new Map<string, string[]>();
  for (const policy of onTrial) {
    const own = [confine(policy), ...(await packsFor(policy.benchmarks, system)).packs];
    const ids = idsOf(own).filter((id) => !activeIds.has(id));
    const planned = new Set(idsOf(policies));
    policies.push(
      ...own.map((each) => ({
        ...each,
        rules: each.rules.filter(({ text }) => !planned.has(`${each.name}.${text.id}`)),
      })),
    );
    settings.push(Object.fromEntries(Object.entries(policy.ruleSettings).filter(([id]) => ids.includes(id))));
    trialRules.set(policy.name, ids);
  }
  for (const { name, mode, problem } of given) {
    const message = reportText(toBytes(`The policy ${name} was not run. ${problem}`));
    if (problem && mode === 'active') gaps.push({ path: '/', reason: UNUSABLE_POLICY, message, rules: [] });
  }
  const exclude = [...(options.exclude ?? []), ...active.flatMap((policy) => policy.exclude)];
  return { policies, exclude, ruleSettings: mergeSettings(settings), trialRules, gaps };
}

export function trialRuleIds({ trialRules }: Plan): Set<string> {
  return new Set([...trialRules.values()].flat());
}
