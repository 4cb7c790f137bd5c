/** Counts hosts by a text that they report. Hosts choose those texts, so only so many are kept. */
export class Counter {
  readonly #counts = new Map<string, number>();

  constructor(
    private readonly limit = Number.POSITIVE_INFINITY,
    private readonly rest = 'others',
  ) {}

  add(texts: string[]): void {
    const keys = new Set<string>();
    for (const text of texts) {
      const key = this.#counts.has(text) || this.#counts.size < this.limit ? text : this.rest;
      if (!keys.has(key)) this.#counts.set(key, (this.#counts.get(key) ?? 0) + 1);
      keys.add(key);
    }
  }

  result(): Record<string, number> {
    return Object.fromEntries(this.#counts);
  }
}
