import type { Host } from '../../generated/prisma/client.ts';
import type { Database } from '../../platform/database/database.ts';
import { inSlices } from '../../platform/database/slices.ts';
import { MINUTE } from '../../platform/time.ts';
import { advanceLastSeen } from '../history/scan-statements.ts';

export const PRESENCE_SAVE_INTERVAL = MINUTE;
const HOSTS_PER_WRITE = 1000;

/** When hosts last checked in. Kept in memory, and saved many at a time. */
export class Presence {
  readonly #unsaved = new Map<string, number>();

  note(hostId: string, at: Date): void {
    this.#unsaved.set(hostId, at.getTime());
  }

  lastSeen({ id, lastSeenAt }: Pick<Host, 'id' | 'lastSeenAt'>): Date {
    return new Date(Math.max(lastSeenAt.getTime(), this.#unsaved.get(id) ?? 0));
  }

  async save(database: Database): Promise<void> {
    const entries = [...this.#unsaved];
    if (entries.length === 0) return;
    for (const some of inSlices(entries, HOSTS_PER_WRITE)) {
      const rows = some.map(([id, at]) => ({ id, at }));
      await database.write((queries) => advanceLastSeen(queries, rows));
    }
    for (const [id, at] of entries) if (this.#unsaved.get(id) === at) this.#unsaved.delete(id);
  }
}
