import { dirname } from 'node:path';
import type { AgentConfig } from './agent-config.ts';
import type { ConfigFile } from './files.ts';
import { configFileSchema, toAgentConfig } from './schema.ts';
import { isTable, parseToml } from './toml.ts';

async function parseFile(file: ConfigFile): Promise<AgentConfig> {
  const document = parseToml(file);
  const { data, error } = configFileSchema.safeParse(document);
  if (data) return toAgentConfig(data, dirname(file.path));
  throw new Error((await import('./schema-error.ts')).describeSchemaError(file, document, error?.issues ?? []));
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
