import { scan } from '@hierwatch/audit';
import { type Profile, type ScanReport, toBytes } from '@hierwatch/contracts';
import { ProgressLine } from './output/progress-line.ts';
import { AGENT_VERSION } from './version.ts';

export interface ScanSettings {
  root: string;
  profile?: Profile;
  asOf?: Date;
  systemdVersion?: number;
}

/** Scans, with a progress line if standard error is a terminal. */
export async function runScan({ root, profile, asOf, systemdVersion }: ScanSettings): Promise<ScanReport> {
  const progress = process.stderr.isTTY && process.env.TERM !== 'dumb' ? new ProgressLine(process.stderr) : undefined;
  try {
    return await scan({
      root: toBytes(root),
      agentVersion: AGENT_VERSION,
      profile,
      asOf,
      systemdVersion,
      onProgress: progress && ((state) => progress.show(state)),
    });
  } finally {
    progress?.clear();
  }
}
