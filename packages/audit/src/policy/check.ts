// What is doubtful about a well-formed policy on one root.
import { type Bytes, escapeBytes, toBytes } from '@hierwatch/contracts';
import { Tree } from '@hierwatch/linux';
import { chooseRules, idleResult } from '../choose-rules.ts';
import { PathMatcher } from '../engine/path-matcher.ts';
import type { Facts, RuleContext } from '../rule.ts';
import { lineOf } from '../toml/line-of.ts';
import { AllowedAccounts } from './accounts.ts';
import { EntryJudge } from './judge-entry.ts';
import { type Place, placesOf, realPatternOf } from './places.ts';
import type { PathDemands, Policy } from './policy.ts';
import { matchesAnything } from './search.ts';

export interface PolicyWarning {
  line: number | undefined;
  message: string;
}

function* pathWarnings(demands: PathDemands, facts: Facts): Generator<[key: PropertyKey[], message: Bytes]> {
  const judge = new EntryJudge(demands, facts);
  const context: RuleContext = { facts, report: () => {}, unseen: () => {}, attempt: facts.ifSeen };
  const placesFor = (pattern: Bytes): Place[] => facts.ifSeen(() => placesOf(pattern, facts)) ?? [];
  const excepted = PathMatcher.of(
    (demands.except ?? []).flatMap(placesFor).map((place) => realPatternOf(place, facts)),
  );
  const matches = (place: Place, isException: boolean): boolean | undefined => {
    const accepts = (entry: Parameters<EntryJudge['selects']>[0] & { path: Bytes }): boolean =>
      isException || (judge.selects(entry) && !excepted?.follow(entry.path)?.matched);
    if (place.wild) return matchesAnything(place, accepts, context);
    const look = (): boolean =>
      [facts.tree.stat(place.named), facts.tree.lstat(place.named)].some(
        (found) => found && accepts({ ...found.stat, path: found.path }),
      );
    return facts.ifSeen(look);
  };
  // What is forbidden should match nothing.
  for (const key of demands.presence === 'forbidden' ? [] : (['match', 'except'] as const)) {
    for (const [index, pattern] of (demands[key] ?? []).entries()) {
      const answers = placesFor(pattern).map((place) => matches(place, key === 'except'));
      if (answers.includes(true)) continue;
      const what =
        key === 'match' && (demands.type || demands.except || demands.ifMode)
          ? 'nothing that the rule judges'
          : 'nothing';
      yield [[key, index], `${pattern} matches ${what}${answers.includes(undefined) ? ' in what could be seen' : ''}`];
    }
  }
  for (const [key, kind] of [
    ['owner', 'user'],
    ['group', 'group'],
  ] as const) {
    for (const name of new AllowedAccounts(kind, demands[key] ?? [], facts).absentNames())
      yield [[key], `this system has no ${kind} ${name}`];
  }
}

/** `text` is the policy's, for the numbers of its lines. */
export async function checkPolicy(policy: Policy, text: string, root: string): Promise<PolicyWarning[]> {
  const tree = Tree.open(toBytes(root));
  try {
    const chosen = await chooseRules(tree, { rules: [], policies: [{ name: policy.name, mode: 'active', policy }] });
    const warnings = chosen.plan.gaps.map(({ message }) => ({ line: lineOf(text, ['benchmarks']), message }));
    for (const [place, { demands }] of policy.rules.entries()) {
      const at = [
        demands.kind,
        policy.rules.slice(0, place).filter((other) => other.demands.kind === demands.kind).length,
      ];
      const idle = idleResult(chosen.rules[place] as (typeof chosen.rules)[number], chosen);
      if (idle) warnings.push({ line: lineOf(text, at), message: `${idle.id} judges nothing here. ${idle.reason}` });
      if (idle || demands.kind !== 'path') continue;
      for (const [key, message] of pathWarnings(demands, chosen.facts)) {
        warnings.push({ line: lineOf(text, [...at, ...key]), message: `${escapeBytes(message)}.` });
      }
    }
    return warnings.sort((one, other) => (one.line ?? 0) - (other.line ?? 0));
  } finally {
    tree.close();
  }
}
