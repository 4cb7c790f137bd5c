// What is wrong with a policy although each of its values is well formed.
import { POLICY_LIMITS } from '@hierwatch/contracts';
import { closest } from 'fastest-levenshtein';
import type { KeyPath } from '../toml/syntax.ts';
import { isWildcard } from './policy.ts';
import type { PolicyFile } from './schema.ts';

export interface Mistake {
  at: KeyPath;
  message: string;
}

const KINDS = ['path', 'mount', 'package'] as const;
type RuleOf<Kind extends (typeof KINDS)[number]> = NonNullable<PolicyFile[Kind]>[number];

const PATH_DEMANDS = ['max-mode', 'min-mode', 'owner', 'group', 'max-age', 'tmpfiles-mode'] as const;

function pathMistake(rule: RuleOf<'path'>): [key: string, message: string] | undefined {
  const { match, presence = 'optional', 'max-mode': most = 0o7777, 'min-mode': least = 0 } = rule;
  const demand = PATH_DEMANDS.find((key) => rule[key] !== undefined);
  if (!match) return ['match', 'this [[path]] has no match, which names the paths that it judges'];
  if (!demand && presence === 'optional')
    return [
      '',
      'this [[path]] demands nothing, so it could never fail. Give max-mode, owner, group, presence or max-age',
    ];
  if (demand && presence === 'forbidden') return [demand, `${demand} has no meaning for a path that is forbidden`];
  if (least & ~most) return ['min-mode', 'min-mode has bits that max-mode forbids'];
  if (rule['if-mode'] === 0) return ['if-mode', 'if-mode has no bit, so nothing would be judged'];
  if (rule['max-mode'] !== undefined && rule.type?.every((type) => type === 'symlink'))
    return ['max-mode', 'a symlink’s mode is never judged'];
  if (rule['tmpfiles-mode'] !== undefined && match.some(isWildcard))
    return ['tmpfiles-mode', 'tmpfiles-mode needs paths without wildcards'];
  if ([rule.owner, rule.group].flat().includes('@home-user') && !match.every((each) => each.startsWith('@homes')))
    return ['match', '@home-user needs patterns that start with @homes'];
  if (rule.owner?.includes('@audit-log-group')) return ['owner', '@audit-log-group is a group'];
  return undefined;
}

function mountMistake(rule: RuleOf<'mount'>): [key: string, message: string] | undefined {
  if ((rule.path === undefined) === (rule.every === undefined))
    return ['', 'this [[mount]] needs either path or every'];
  if (!rule.separate && !rule.options)
    return ['', 'this [[mount]] demands nothing, so it could never fail. Give separate = true, or options'];
  if (rule.separate && (rule.every || rule['if-separate']))
    return ['separate', 'separate does not go with every or if-separate'];
  return undefined;
}

function* ruleMistakes(file: PolicyFile): Generator<Mistake> {
  const ids = new Set<string>();
  let patterns = file.exclude?.length ?? 0;
  for (const kind of KINDS) {
    for (const [index, rule] of (file[kind] ?? []).entries()) {
      const mistake = (key: string, message: string): Mistake => ({ at: [kind, index, key], message });
      if (rule.id === undefined) yield mistake('', `this [[${kind}]] has no id`);
      else if (ids.has(rule.id)) yield mistake('id', `another rule has the id "${rule.id}" too`);
      ids.add(String(rule.id));
      if (ids.size > POLICY_LIMITS.rules) yield mistake('', `a policy may have at most ${POLICY_LIMITS.rules} rules`);
      const { match = [], except = [] } = rule as RuleOf<'path'>;
      patterns += match.length + except.length;
      if (patterns > POLICY_LIMITS.patterns)
        yield mistake('match', `a policy may have at most ${POLICY_LIMITS.patterns} patterns`);
      const own = kind === 'path' ? pathMistake(rule) : kind === 'mount' && mountMistake(rule);
      if (own) yield mistake(...own);
      if (kind === 'package' && !(rule as RuleOf<'package'>).unchanged)
        yield mistake('', 'this [[package]] needs unchanged');
    }
  }
}

/** `knownRules` are the ids that [rules] may name, beside the policy's own. */
export function findMistake(file: PolicyFile, knownRules: string[]): Mistake | undefined {
  if (file.name === undefined)
    return { at: [], message: 'the policy has no name. Begin it with a line such as name = "payments"' };
  const [first] = ruleMistakes(file);
  if (first) return first;
  const known = [...knownRules, ...KINDS.flatMap((kind) => file[kind] ?? []).map(({ id }) => `${file.name}.${id}`)];
  const unknown = Object.keys(file.rules ?? {}).find((id) => !known.includes(id));
  if (unknown === undefined) return undefined;
  const nearest = closest(unknown.slice(0, 100), known);
  return {
    at: ['rules', unknown],
    message: `unknown rule ${JSON.stringify(unknown.slice(0, 100))} in [rules]; the nearest valid one is "${nearest}"`,
  };
}
