// The settings that config files give. A field that is named like a command's option is that option's fallback.
import type { Severity } from '@hierwatch/contracts';
import type { DeliverySettings } from '../delivery/settings.ts';
import type { ScanSettings } from '../run-scan.ts';

export interface ListenAddress {
  host: string;
  port: number;
}

/** What only the daemon reads. */
export interface DaemonConfig {
  intervalSeconds?: number;
  jitterSeconds?: number;
  checkInSeconds?: number;
  scanTimeoutSeconds?: number;
  scanPriority?: 'idle' | 'normal';
  enrolTokenFile?: string;
  socket?: string;
  listen?: ListenAddress;
  listenTokenFile?: string;
}

export interface AgentConfig
  extends Omit<ScanSettings, 'root' | 'asOf' | 'remoteMounts'>,
    DeliverySettings,
    DaemonConfig {
  failOn?: Severity;
  remoteMounts?: Partial<NonNullable<ScanSettings['remoteMounts']>>;
}
