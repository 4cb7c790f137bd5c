import type { Command } from 'commander';
import { loadConfig } from '../config/load.ts';

/** A command's options, with the config files beneath its flags and variables and above its defaults. */
export async function settingsOf<Settings>(command: Command): Promise<Settings> {
  const options = command.opts();
  const given = Object.entries(options).filter(([name]) => command.getOptionValueSource(name) !== 'default');
  return { ...options, ...(await loadConfig(options.config)), ...Object.fromEntries(given) } as Settings;
}
