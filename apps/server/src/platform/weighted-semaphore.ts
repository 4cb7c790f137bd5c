/** Lets work run in the order asked for, as far as its sizes fit together. Work larger than the whole runs alone. */
export class WeightedSemaphore {
  readonly #total: number;
  readonly #waiting: { size: number; start(): void }[] = [];
  #inUse = 0;

  constructor(total: number) {
    this.#total = total;
  }

  async run<Result>(size: number, work: () => Promise<Result>): Promise<Result> {
    await new Promise<void>((start) => {
      this.#waiting.push({ size, start });
      this.#admit();
    });
    try {
      return await work();
    } finally {
      this.#inUse -= size;
      this.#admit();
    }
  }

  #admit(): void {
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      if (this.#inUse > 0 && this.#inUse + next.size > this.#total) return;
      this.#waiting.shift();
      this.#inUse += next.size;
      next.start();
    }
  }
}
