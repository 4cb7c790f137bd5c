import { readConfigFiles } from './files.ts';
import type { AgentConfig } from './keys.ts';

const REMOTE_MOUNT_DEFAULTS = { scan: [], timeoutSeconds: 60 };

/** Holds only what a file sets. The parser is loaded only if there is a file. */
export async function loadConfig(named: string | undefined): Promise<AgentConfig> {
  const files = readConfigFiles(named);
  if (files.length === 0) return {};
  const config = await (await import('./parse.ts')).parseConfig(files);
  if (config.remoteMounts) config.remoteMounts = { ...REMOTE_MOUNT_DEFAULTS, ...config.remoteMounts };
  return config;
}
