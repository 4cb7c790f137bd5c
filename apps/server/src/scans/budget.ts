/** Lets work run in the order asked for, as far as its sizes fit together. Work larger than the whole runs alone. */
export class Budget {
  readonly #total: number;
  readonly #waiting: { size: number; start(): void }[] = [];
  #spent = 0;

  constructor(total: number) {
    this.#total = total;
  }

  async spend<Result>(size: number, work: () => Promise<Result>): Promise<Result> {
    await new Promise<void>((start) => {
      this.#waiting.push({ size, start });
      this.#admit();
    });
    try {
      return await work();
    } finally {
      this.#spent -= size;
      this.#admit();
    }
  }

  #admit(): void {
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      if (this.#spent > 0 && this.#spent + next.size > this.#total) return;
      this.#waiting.shift();
      this.#spent += next.size;
      next.start();
    }
  }
}
