import { dirname } from 'node:path';
import { isTable, readToml } from '@hierwatch/audit/toml';
import type { AgentConfig } from './agent-config.ts';
import type { ConfigFile } from './files.ts';
import { configFileSchema, toAgentConfig } from './schema.ts';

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
  for (const file of files)
    config = merge(config, toAgentConfig(await readToml(file, configFileSchema), dirname(file.path)));
  return config as AgentConfig;
}
