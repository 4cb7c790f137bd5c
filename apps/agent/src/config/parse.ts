import { dirname } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import type { ConfigFile } from './files.ts';
import { type AgentConfig, readKeys } from './keys.ts';
import { BadValue, isTable } from './readers.ts';

/** TOML puts a key into the table whose heading came last, which surprises whoever appends to a file. */
function misplacementHint(document: Record<string, unknown>, { at }: BadValue): string {
  const value = at.reduce<unknown>((inner, key) => (isTable(inner) ? inner[key] : undefined), document);
  try {
    readKeys({ [String(at.at(-1))]: value }, '/');
    return ` As a top-level key, "${at.at(-1)}" must come before the first [table].`;
  } catch {
    return '';
  }
}

async function parseFile({ path, text }: ConfigFile): Promise<AgentConfig> {
  let document: Record<string, unknown> = {};
  try {
    document = parse(text);
    return readKeys(document, dirname(path));
  } catch (error) {
    if (error instanceof TomlError) {
      const cause = error.message.split('\n', 1)[0]?.replace(/^Invalid TOML document: /, '');
      throw new Error(`${path}:${error.line}:${error.column}: not valid TOML: ${cause}.`);
    }
    if (!(error instanceof BadValue)) throw error;
    const line = (await import('./line-of.ts')).lineOf(text, error.at);
    throw new Error(`${path}${line ? `:${line}` : ''}: ${error.message}.${misplacementHint(document, error)}`);
  }
}

/** Lists add up, tables merge key by key, and otherwise the later value wins. */
function merge(earlier: unknown, later: unknown): unknown {
  if (Array.isArray(earlier) && Array.isArray(later)) return [...new Set([...earlier, ...later])];
  if (!isTable(earlier) || !isTable(later)) return later;
  const merged = new Map(Object.entries(earlier));
  for (const [key, value] of Object.entries(later)) merged.set(key, merge(merged.get(key), value));
  return Object.fromEntries(merged);
}

export async function parseConfig(files: ConfigFile[]): Promise<AgentConfig> {
  let config: unknown = {};
  for (const file of files) config = merge(config, await parseFile(file));
  return config as AgentConfig;
}
