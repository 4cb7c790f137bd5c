import { fileURLToPath } from 'node:url';
import { type ScanOptions, scan } from '@hierwatch/audit';
import { type Profile, type ScanReport, toBytes } from '@hierwatch/contracts';
import { ProgressLine } from './output/progress-line.ts';
import { type LoadedPolicies, loadPolicies, type PolicySettings } from './policy/load.ts';
import { defaultThreads } from './threads.ts';
import { AGENT_VERSION } from './version.ts';

export interface ScanSettings
  extends Pick<ScanOptions, 'exclude' | 'ruleSettings' | 'labels' | 'remoteMounts' | 'ages'>,
    PolicySettings {
  root: string;
  profile?: Profile;
  asOf?: Date;
  systemdVersion?: number;
  threads?: number;
}

/** Scans, with a progress line if standard error is a terminal. */
export async function runScan(
  { root, threads = defaultThreads(), ...settings }: ScanSettings & Pick<ScanOptions, 'withTmpfilesView'>,
  given?: LoadedPolicies,
): Promise<ScanReport> {
  const policies = given ?? (await loadPolicies(settings));
  const progress = process.stderr.isTTY && process.env.TERM !== 'dumb' ? new ProgressLine(process.stderr) : undefined;
  try {
    return await scan({
      ...settings,
      ...policies,
      root: toBytes(root),
      agentVersion: AGENT_VERSION,
      // The build puts every chunk and entry point in one directory.
      mountScanEntryPoint: fileURLToPath(new URL('scan-mount.js', import.meta.url)),
      threads: { count: threads, entryPoint: fileURLToPath(new URL('scan-thread.js', import.meta.url)) },
      onProgress: progress && ((state) => progress.show(state)),
    });
  } finally {
    progress?.clear();
  }
}
