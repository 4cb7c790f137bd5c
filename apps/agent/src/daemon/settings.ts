import type { AgentConfig, DaemonConfig } from '../config/agent-config.ts';
import type { ScanSettings } from '../run-scan.ts';

/** The settings from flags, environment variables and config files, before defaults. */
export type DaemonOptions = Omit<AgentConfig, keyof ScanSettings> & ScanSettings;

type Defaulted = 'intervalSeconds' | 'jitterSeconds' | 'checkInSeconds' | 'scanTimeoutSeconds' | 'enrolTokenFile';
export type DaemonSettings = DaemonOptions & Required<Pick<DaemonConfig, Defaulted>>;

const HOUR_SECONDS = 3600;

export function withDefaults(options: DaemonOptions): DaemonSettings {
  const { intervalSeconds = 6 * HOUR_SECONDS } = options;
  return {
    intervalSeconds,
    jitterSeconds: intervalSeconds / 10,
    checkInSeconds: 60,
    scanTimeoutSeconds: 4 * HOUR_SECONDS,
    enrolTokenFile: '/etc/hierwatch/enrol-token',
    // Nobody waits for a scheduled scan, so it uses only one core.
    threads: 1,
    ...options,
  };
}
