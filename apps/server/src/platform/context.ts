import type { Database } from './database/database.ts';
import type { Clock } from './time.ts';

/** What every part of the server is given. A layer that needs settings too adds them in a context of its own. */
export interface Context {
  database: Database;
  clock: Clock;
}

export interface WithPublicUrl {
  /** The origin at which browsers reach the server, where that is not the one that it listens on. */
  publicUrl?: string | undefined;
}
