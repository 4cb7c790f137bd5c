import { setTimeout as sleep } from 'node:timers/promises';

const WORK_MS = 500;
/** A process that waits for SQLite's write lock tries again every 100 ms. */
const PAUSE_MS = 110;

/** Lets other processes write between the transactions of one long job. */
export class WritePacer {
  #since = performance.now();

  /** Call it after each transaction. It waits only once in a while. */
  async pause(): Promise<void> {
    if (performance.now() - this.#since < WORK_MS) return;
    await sleep(PAUSE_MS);
    this.#since = performance.now();
  }
}
