import type { AgentConfig } from './agent-config.ts';
import { readConfigFiles } from './files.ts';

const REMOTE_MOUNT_DEFAULTS = { scan: [], timeoutSeconds: 60 };
/** A line that is neither blank nor a comment. The file that the packages install has none. */
const SETTING_LINE = /(^|\n)[ \t]*[^ \t\n#]/;

/** Holds only what a file sets. The parser and the schema take time to load, so they load only if one sets something. */
export async function loadConfig(named: string | undefined): Promise<AgentConfig> {
  const files = readConfigFiles(named).filter(({ text }) => SETTING_LINE.test(text));
  if (files.length === 0) return {};
  const config = await (await import('./parse.ts')).parseConfig(files);
  if (config.remoteMounts) config.remoteMounts = { ...REMOTE_MOUNT_DEFAULTS, ...config.remoteMounts };
  return config;
}
