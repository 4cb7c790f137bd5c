import type { Database } from '../db/database.ts';
import { advanceLastSeen } from '../db/ingest-statements.ts';
import type { Host } from '../generated/prisma/client.ts';
import { MINUTE } from '../time.ts';

export const PRESENCE_SAVE_INTERVAL = 5 * MINUTE;

/** When hosts last checked in. Kept in memory, and saved for the whole fleet in one transaction now and then. */
export class Presence {
  readonly #unsaved = new Map<string, number>();

  note(hostId: string, at: Date): void {
    // Whole seconds let many hosts share a statement.
    this.#unsaved.set(hostId, at.getTime() - at.getMilliseconds());
  }

  lastSeen({ id, lastSeenAt }: Pick<Host, 'id' | 'lastSeenAt'>): Date {
    return new Date(Math.max(lastSeenAt.getTime(), this.#unsaved.get(id) ?? 0));
  }

  async save(database: Database): Promise<void> {
    const entries = [...this.#unsaved];
    if (entries.length === 0) return;
    const byMoment = new Map<number, string[]>();
    for (const [id, at] of entries) {
      const ids = byMoment.get(at) ?? [];
      ids.push(id);
      byMoment.set(at, ids);
    }
    await database.write(async (queries) => {
      for (const [at, ids] of byMoment) await advanceLastSeen(queries, new Date(at), ids);
    });
    for (const [id, at] of entries) if (this.#unsaved.get(id) === at) this.#unsaved.delete(id);
  }
}
