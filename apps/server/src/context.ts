import type { OidcSettings } from './auth/oidc/settings.ts';
import type { Database } from './db/database.ts';
import type { PackageShelf } from './downloads/package-shelf.ts';
import type { Presence } from './hosts/presence.ts';
import type { MailSettings } from './outbox/mail.ts';
import type { Clock } from './time.ts';

/** What every subject's code is given. */
export interface Context {
  database: Database;
  clock: Clock;
}

/** With the settings that matter to requests. */
export interface AppContext extends Context {
  /** The origin at which browsers reach the server, where that is not the one that it listens on. */
  publicUrl?: string | undefined;
  silentAfterHours: number;
  retentionDays: number;
  /** In which reports fall due and show their dates. */
  timeZone: string;
  oidc?: OidcSettings | undefined;
  mail?: MailSettings | undefined;
  shelf: PackageShelf;
  presence: Presence;
}
