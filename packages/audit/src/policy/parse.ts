// What a program needs to read a policy. Like the catalogue, it loads no native code.
import { catalogue } from '../catalogue.ts';
import type { TomlFile } from '../toml/index.ts';
import { PACKS, readPack } from './packs.ts';
import type { Policy } from './policy.ts';
import { readPolicy, toError } from './read.ts';

export { FileMistake } from '../toml/index.ts';
export type { Policy } from './policy.ts';

async function knownRules(): Promise<string[]> {
  const packs = await Promise.all(PACKS.map(readPack));
  const packRules = packs.flatMap(({ name, rules }) => rules.map(({ text }) => `${name}.${text.id}`));
  return [...catalogue.map(({ id }) => id), ...packRules];
}

/** Throws a FileMistake, which names the file, the line and the cause. */
export async function parsePolicy({ path, text }: TomlFile): Promise<Policy> {
  const source = { path, text: text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n') };
  const policy = await readPolicy(source, knownRules);
  if (PACKS.some(({ name }) => name === policy.name)) {
    throw await toError(source, { at: ['name'], message: `the name "${policy.name}" belongs to a built-in benchmark` });
  }
  return policy;
}
