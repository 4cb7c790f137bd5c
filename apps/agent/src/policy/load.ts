// Gathers the policies and benchmarks that a command runs.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { ScanOptions } from '@hierwatch/audit';
import type { BenchmarkName } from '@hierwatch/contracts';
import { defaultStateDirectory } from '../user-directories.ts';
import { loadLocalPolicies } from './local.ts';

export const CENTRAL_POLICIES_FILE = 'policies.json';

export interface PolicySettings {
  /** Files. */
  policy?: string[];
  benchmark?: BenchmarkName[];
  policyDir?: string;
  acceptPolicy?: boolean;
  stateDir?: string;
}

export type LoadedPolicies = Pick<ScanOptions, 'policies' | 'benchmarks' | 'acceptsCentral'>;

/** For a command that does not call the server. Of central policies, it runs the copy that the last report kept. */
export async function loadPolicies(settings: PolicySettings): Promise<LoadedPolicies> {
  const local = await loadLocalPolicies(settings.policy, settings.policyDir);
  const stateDir = settings.stateDir ?? defaultStateDirectory();
  const hasCopy = settings.acceptPolicy !== false && stateDir && existsSync(join(stateDir, CENTRAL_POLICIES_FILE));
  const central = hasCopy ? await (await import('./central.ts')).keptPolicies(settings, local) : [];
  return { policies: [...local, ...central], benchmarks: settings.benchmark, acceptsCentral: Boolean(hasCopy) };
}

/** For a scan that will be delivered. */
export async function loadCurrentPolicies(
  settings: PolicySettings,
  warn: (warning: string) => void,
): Promise<LoadedPolicies> {
  const local = await loadLocalPolicies(settings.policy, settings.policyDir);
  const central = await (await import('./central.ts')).fetchPolicies(settings, local, warn);
  return {
    policies: [...local, ...(central ?? [])],
    benchmarks: settings.benchmark,
    acceptsCentral: central !== undefined,
  };
}
