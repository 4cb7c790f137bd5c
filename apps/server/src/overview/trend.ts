import { setImmediate } from 'node:timers/promises';
import type { FleetMoment } from '@hierwatch/contracts';
import type { Conflict } from '../hosts/conflicts.ts';
import { DAY } from '../time.ts';
import { fleetAt, type HistoryContext } from './past.ts';

const TREND_DAYS = 56;

/** How far history had come at the last look. */
interface Bookmark {
  at: Date;
  scanId: number;
  standingId: number;
  hosts: number;
  conflicts: string[];
}

/** The ends of past days. Each is worked out once, and again only when history has changed under it. */
export class Trend {
  readonly #context: HistoryContext;
  readonly #points = new Map<number, FleetMoment>();
  #seen?: Bookmark;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(context: HistoryContext) {
    this.#context = context;
  }

  /** Oldest first, up to yesterday. Callers take turns, so that several at once share the work. */
  pastDays(): Promise<FleetMoment[]> {
    const days = this.#queue.then(() => this.#update());
    this.#queue = days.catch(() => undefined);
    return days;
  }

  async #update(): Promise<FleetMoment[]> {
    const now = this.#context.clock();
    const midnight = now.getTime() - (now.getTime() % DAY);
    const moments = Array.from({ length: TREND_DAYS }, (_, day) => midnight - (TREND_DAYS - 1 - day) * DAY - 1);
    const changedFrom = await this.#earliestChange(now);
    for (const at of this.#points.keys()) if (at >= changedFrom || !moments.includes(at)) this.#points.delete(at);

    const days: FleetMoment[] = [];
    for (const at of moments) {
      let point = this.#points.get(at);
      if (!point) {
        // Lets agents' calls in between the days.
        await setImmediate();
        point = await fleetAt(this.#context, new Date(at));
        this.#points.set(at, point);
      }
      days.push(point);
    }
    return days;
  }

  /** Asks the database, since the command line changes it too. A report that waited out an outage keeps its date. */
  async #earliestChange(now: Date): Promise<number> {
    const { host, scan, standing } = this.#context.database.read;
    const seen = this.#seen;
    const latest = { orderBy: { id: 'desc' }, select: { id: true } } as const;
    const at = new Date(now.getTime() - 1);
    const next = {
      scanId: (await scan.findFirst(latest))?.id ?? 0,
      standingId: (await standing.findFirst(latest))?.id ?? 0,
      hosts: await host.count({ where: { enrolledAt: { lte: at } } }),
      conflicts: await this.#bootConflicts(),
      at,
    };
    let earliest = 0;
    if (seen && !(await this.#rewritten(seen, next))) {
      const scans = await scan.aggregate({
        where: { id: { gt: seen.scanId }, outcome: 'applied' },
        _min: { scannedAt: true },
      });
      const standings = await standing.aggregate({ where: { id: { gt: seen.standingId } }, _min: { validFrom: true } });
      earliest = Math.min(...[scans._min.scannedAt, standings._min.validFrom].map((time) => (time ?? now).getTime()));
    }
    this.#seen = next;
    return earliest;
  }

  /** One of these may have come with the taking back of a clone's scans. */
  async #bootConflicts(): Promise<string[]> {
    const where = { conflict: { not: null } };
    const hosts = await this.#context.database.read.host.findMany({ where, select: { conflict: true } });
    return hosts.flatMap(({ conflict }) => {
      const { kind, noticedAt, otherBootIds } = JSON.parse(conflict as string) as Conflict;
      return kind === 'boot' ? otherBootIds.map((bootId) => `${noticedAt} ${bootId}`) : [];
    });
  }

  /** An adoption removes a host that had enrolled. */
  async #rewritten(seen: Bookmark, next: Bookmark): Promise<boolean> {
    if (next.conflicts.some((conflict) => !seen.conflicts.includes(conflict))) return true;
    return (await this.#context.database.read.host.count({ where: { enrolledAt: { lte: seen.at } } })) !== seen.hosts;
  }
}
