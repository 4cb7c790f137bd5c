import type { Accounts, Tree, UnseenError } from '@hierwatch/linux';
import type { LineSet } from '../line.ts';
import { behaviourOf, DEFAULT_SYSTEMD_VERSION } from '../versions.ts';
import { attempt } from './attempt.ts';
import { CONFIG_LIMITS, type ConfigFile, discoverFiles } from './discovery.ts';
import { Reader } from './reader.ts';
import { Specifiers } from './specifiers.ts';

export interface Config {
  files: ConfigFile[];
  /** The lines for a run with --boot. */
  boot: LineSet;
  /** The lines for a run without --boot, such as the daily cleanup. */
  timer: LineSet;
  /** Files and lines that could not be read or checked. Neither set has them. */
  unseen: UnseenError[];
}

export interface ConfigOptions {
  systemdVersion?: number | undefined;
}

/** Reads the system's tmpfiles.d as that version of systemd would, within {@link CONFIG_LIMITS}. */
export function readConfig(tree: Tree, accounts: Accounts, options: ConfigOptions = {}): Config {
  const { systemdVersion = DEFAULT_SYSTEMD_VERSION } = options;
  const behaviour = behaviourOf(systemdVersion);
  const unseen: UnseenError[] = [];
  const files = discoverFiles(tree, behaviour, unseen);
  const specifiers = new Specifiers(tree, behaviour.specifiers);
  const reader = new Reader({ tree, accounts, behaviour, specifiers }, unseen, CONFIG_LIMITS);
  for (const { path, state } of files) {
    if (state === 'effective')
      attempt(unseen, () => reader.read(path, () => tree.readFile(path, CONFIG_LIMITS.fileBytes)));
  }
  return { files, ...reader.lineSets(systemdVersion), unseen };
}
