import { setTimeout as sleep } from 'node:timers/promises';
import { type Deferred, deferred } from './deferred.ts';

/** Also well within the 999 parameters that Prisma allows a query. */
const MOST_ITEMS = 200;
const GATHERING_MS = 6;

/**
 * Does for many callers at once what would cost nearly as much for one. While callers overlap, a batch waits a little
 * for more. One who comes alone does not wait.
 */
export class Batcher<Item, Outcome> {
  readonly #run: (items: Item[]) => Promise<Map<Item, Outcome>>;
  readonly #waiting: (Deferred<Outcome> & { item: Item })[] = [];
  #working = false;
  #crowded = false;

  constructor(run: (items: Item[]) => Promise<Map<Item, Outcome>>) {
    this.#run = run;
  }

  /** The item's batch begins after this call. */
  add(item: Item): Promise<Outcome> {
    const caller = { ...deferred<Outcome>(), item };
    this.#waiting.push(caller);
    if (!this.#working) void this.#workOff();
    return caller.promise;
  }

  async #workOff(): Promise<void> {
    this.#working = true;
    while (this.#waiting.length > 0) {
      if (this.#crowded) await sleep(GATHERING_MS);
      const callers = this.#waiting.splice(0, MOST_ITEMS);
      const outcome = this.#run(callers.map(({ item }) => item));
      for (const { item, resolve } of callers) resolve(outcome.then((byItem) => byItem.get(item) as Outcome));
      await outcome.catch(() => undefined);
      this.#crowded = callers.length + this.#waiting.length > 1;
    }
    this.#working = false;
  }
}
