import type { Command } from 'commander';
import { loadConfig } from '../config/load.ts';

/** A command's settings. Flags and environment variables win over the config files, which win over defaults. */
export async function settingsOf<Settings>(command: Command): Promise<Settings> {
  const options = command.opts();
  const given = Object.entries(options).filter(([name]) => command.getOptionValueSource(name) !== 'default');
  return { ...options, ...(await loadConfig(options.config)), ...Object.fromEntries(given) } as Settings;
}
