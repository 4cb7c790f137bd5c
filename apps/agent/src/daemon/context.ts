import type { ServerClient } from '../delivery/server-client.ts';
import type { AgentState } from '../delivery/state.ts';
import type { Log } from './log.ts';
import type { DaemonSettings } from './settings.ts';

/** What the daemon's loops share. */
export interface Context {
  /** These two are replaced on SIGHUP, so read them afresh at each use. */
  settings: DaemonSettings;
  serverClient: ServerClient;
  /** Absent while the host is not enrolled. */
  hostId?: string;
  /** The last check-in showed that the server has lost this host. */
  isForgotten?: boolean;
  readonly state: AgentState;
  readonly log: Log;
  readonly stopping: AbortSignal;
}
