// From a policy's text to its data.
import { POLICY_LIMITS } from '@hierwatch/contracts';
import { FileMistake, readToml, type TomlFile } from '../toml/index.ts';
import { findMistake, type Mistake } from './mistakes.ts';
import type { Policy, PolicyRuleData, RuleText } from './policy.ts';
import { type PolicyFile, policyFileSchema } from './schema.ts';

const TEXT_KEYS = ['id', 'title', 'why', 'fix', 'controls', 'severity', 'level', 'fix-step'];

/** With its keys in order, so that the way in which a file is written does not change a rule's revision. */
function toRule(kind: PolicyRuleData['demands']['kind'], table: object): PolicyRuleData {
  const entries = Object.entries(table).sort(([one], [other]) => (one < other ? -1 : 1));
  const part = (isText: boolean): object =>
    Object.fromEntries(
      entries
        .filter(([key]) => TEXT_KEYS.includes(key) === isText)
        .map(([key, value]) => [key.replace(/-(.)/g, (_dash, letter: string) => letter.toUpperCase()), value]),
    );
  return { text: part(true) as RuleText, demands: { kind, ...part(false) } as PolicyRuleData['demands'] };
}

function toPolicy(file: PolicyFile): Policy {
  const aclDefault = file['check-acl'] === false && { 'check-acl': false };
  return {
    name: file.name as string,
    benchmarks: file.benchmarks ?? [],
    exclude: file.exclude ?? [],
    ruleSettings: file.rules ?? {},
    controlTitles: file['control-titles'] ?? {},
    rules: [
      ...(file.path ?? []).map((rule) => toRule('path', { ...aclDefault, ...rule })),
      ...(file.mount ?? []).map((rule) => toRule('mount', rule)),
      ...(file.package ?? []).map((rule) => toRule('package', rule)),
    ],
  };
}

export async function toError({ path, text }: TomlFile, { at, message }: Mistake): Promise<FileMistake> {
  const { lineOf } = await import('../toml/line-of.ts');
  return new FileMistake(path, lineOf(text, at), `${message}.`);
}

/** `knownRules` is asked only if the policy has a [rules] table. Throws a FileMistake. */
export async function readPolicy(source: TomlFile, knownRules: () => Promise<string[]>): Promise<Policy> {
  if (Buffer.byteLength(source.text) > POLICY_LIMITS.bytes) {
    throw new FileMistake(source.path, undefined, `it is larger than the limit of ${POLICY_LIMITS.bytes} bytes.`);
  }
  const file = await readToml(source, policyFileSchema);
  const mistake = findMistake(file, file.rules ? await knownRules() : []);
  if (mistake) throw await toError(source, mistake);
  return toPolicy(file);
}
