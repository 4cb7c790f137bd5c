import type { Queries } from './database.ts';

export type Work<Result> = (transaction: Queries) => Promise<Result>;
/** Runs work as one transaction that holds the database's write lock. */
export type Transact = <Result>(work: Work<Result>) => Promise<Result>;

/** Runs a process's writes in the order asked for. */
export class WriteQueue {
  readonly #transact: Transact;
  #last: Promise<unknown> = Promise.resolve();

  constructor(transact: Transact) {
    this.#transact = transact;
  }

  run<Result>(work: Work<Result>): Promise<Result> {
    const result = this.#last.then(() => this.#transact(work));
    this.#last = result.catch(() => undefined);
    return result;
  }

  async drained(): Promise<void> {
    await this.#last;
  }
}
