import { type Deferred, deferred } from '../deferred.ts';
import type { Queries } from './database.ts';
import { ConnectionError } from './unavailable.ts';

export type Work<Result> = (transaction: Queries) => Promise<Result>;
/** Runs work as one transaction that holds the database's write lock. */
export type Transact = <Result>(work: Work<Result>) => Promise<Result>;

interface Task extends Deferred<unknown> {
  work: Work<unknown>;
}

/** No more work joins a transaction that has run this long, so that answers and other processes get their turn. */
const SHARING_MS = 50;
/** PostgreSQL slows down past 64 savepoints in a transaction. */
const MOST_SHARERS = 50;

/** Returns what settles the task once the transaction is committed. Throws if the transaction itself is lost. */
async function runInSavepoint(queries: Queries, { work, resolve, reject }: Task): Promise<() => void> {
  await queries.$executeRaw`SAVEPOINT shared`;
  let settle: () => void;
  try {
    const result = await work(queries);
    settle = () => resolve(result);
  } catch (error) {
    await queries.$executeRaw`ROLLBACK TO SAVEPOINT shared`.catch(() => Promise.reject(error));
    settle = () => reject(error);
  }
  await queries.$executeRaw`RELEASE SAVEPOINT shared`;
  return settle;
}

/** Runs a process's writes in the order asked for. Those that had to wait share one commit, and so one disk flush. */
export class WriteQueue {
  readonly #transact: Transact;
  readonly #waiting: Task[] = [];
  #working: Promise<void> | undefined;
  #closed = false;

  constructor(transact: Transact) {
    this.#transact = transact;
  }

  run<Result>(work: Work<Result>): Promise<Result> {
    if (this.#closed) return Promise.reject(new ConnectionError('The database has been closed.'));
    const task = { ...deferred<unknown>(), work };
    this.#waiting.push(task);
    this.#working ??= this.#workOff();
    return task.promise as Promise<Result>;
  }

  /** Waits for the writes that were asked for, and refuses later ones. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#working;
  }

  async #workOff(): Promise<void> {
    while (this.#waiting.length > 0) {
      const taken: Task[] = [];
      try {
        for (const settle of await this.#transact((queries) => this.#share(queries, taken))) settle();
      } catch (error) {
        // When no transaction could begin, the rest would only wait for the same failure, one after another.
        for (const task of taken.length > 0 ? taken : this.#waiting.splice(0)) task.reject(error);
      }
    }
    this.#working = undefined;
  }

  /** The first needs no savepoint: nothing else is lost if it fails. */
  async #share(queries: Queries, taken: Task[]): Promise<(() => void)[]> {
    const deadline = performance.now() + SHARING_MS;
    const first = this.#waiting.shift() as Task;
    taken.push(first);
    const result = await first.work(queries);
    const settlers = [(): void => first.resolve(result)];
    while (this.#waiting.length > 0 && taken.length < MOST_SHARERS && performance.now() < deadline) {
      const task = this.#waiting.shift() as Task;
      taken.push(task);
      settlers.push(await runInSavepoint(queries, task));
    }
    return settlers;
  }
}
