import { scan } from '@hierwatch/audit';
import { type Profile, type ScanReport, toBytes } from '@hierwatch/contracts';
import { ProgressLine } from './output/progress-line.ts';
import { AGENT_VERSION } from './version.ts';

export interface ScanSettings {
  root: string;
  profile?: Profile;
  asOf?: Date;
}

/** Scans, with a progress line if standard error is a terminal. */
export async function runScan({ root, profile, asOf }: ScanSettings): Promise<ScanReport> {
  const progress = process.stderr.isTTY && process.env.TERM !== 'dumb' ? new ProgressLine(process.stderr) : undefined;
  try {
    return await scan({
      root: toBytes(root),
      agentVersion: AGENT_VERSION,
      profile,
      asOf,
      onProgress: progress && ((state) => progress.show(state)),
    });
  } finally {
    progress?.clear();
  }
}
