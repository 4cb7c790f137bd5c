// The keys of a policy file. To add one, give it a row here, a field in policy.ts, and a row in docs/policy.md.
import { BENCHMARK_NAMES, POLICY_NAME, SEVERITIES, toBytes } from '@hierwatch/contracts';
import * as z from 'zod/mini';
import {
  anyTable,
  choice,
  duration,
  flag,
  oneOrMore,
  parsed,
  ruleSetting,
  table,
  wholeNumber,
} from '../toml/fields.ts';
import { absolutePatterns, accounts, mode, mountOptions, patterns, plainPath, prose, systems } from './fields.ts';
import { CONDITIONS, MOUNT_KINDS } from './policy.ts';

const NODE_TYPES = ['file', 'directory', 'symlink', 'fifo', 'socket', 'character-device', 'block-device'] as const;

const word = (wanted: string, shape: RegExp): z.ZodMiniType<string> =>
  parsed(wanted, (text) => (shape.test(text) ? text : undefined));

const ruleKeys = {
  id: word('a name of at most 50 lower-case letters, digits, dots and dashes', /^[a-z0-9][a-z0-9._-]{0,49}$/),
  title: prose(200),
  why: prose(1500),
  fix: prose(1500),
  controls: oneOrMore(prose(100), 20),
  severity: choice(SEVERITIES),
  level: wholeNumber(1, 2),
  'fix-step': flag,
  os: systems,
  when: choice(CONDITIONS),
  manual: flag,
};

const pathRule = table({
  ...ruleKeys,
  match: patterns,
  except: patterns,
  type: oneOrMore(choice(NODE_TYPES), NODE_TYPES.length),
  'if-mode': mode,
  'max-mode': mode,
  'min-mode': mode,
  'check-acl': flag,
  owner: accounts,
  group: accounts,
  presence: choice(['optional', 'required', 'forbidden']),
  'max-age': duration('1s'),
  'tmpfiles-mode': mode,
});

const mountRule = table({
  ...ruleKeys,
  path: plainPath,
  every: choice(MOUNT_KINDS),
  separate: flag,
  'if-separate': flag,
  options: mountOptions,
});

const packageRule = table({
  ...ruleKeys,
  packages: oneOrMore(z.pipe(prose(100), z.transform(toBytes)), 100),
  unchanged: oneOrMore(choice(['mode', 'owner', 'group']), 3),
});

function tables<Rule>(heading: string, rule: z.ZodMiniType<Rule>): z.ZodMiniType<Rule[]> {
  return z.array(rule, `headed [[${heading}]], with two brackets`);
}

/** A list that may also be written empty. */
function orEmpty<Item>(list: z.ZodMiniType<Item[]>): z.ZodMiniType<Item[] | undefined> {
  const dropEmpty = z.transform((value): unknown => (Array.isArray(value) && value.length === 0 ? undefined : value));
  return z.pipe(dropEmpty, z.optional(list) as never) as never;
}

export const policyFileSchema = table({
  name: word('a name of at most 40 lower-case letters, digits and dashes', POLICY_NAME),
  benchmarks: orEmpty(oneOrMore(choice(BENCHMARK_NAMES), 10)),
  exclude: orEmpty(absolutePatterns),
  'check-acl': flag,
  rules: z.pipe(anyTable, z.record(z.string(), ruleSetting)),
  'control-titles': z.pipe(anyTable, z.record(z.string(), prose(200))),
  path: tables('path', pathRule),
  mount: tables('mount', mountRule),
  package: tables('package', packageRule),
});

export type PolicyFile = z.output<typeof policyFileSchema>;
