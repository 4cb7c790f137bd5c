import type { Severity } from '@hierwatch/contracts';

export const WORST_FIRST: Severity[] = ['high', 'medium', 'low'];

export function bySeverity(one: { severity: Severity }, other: { severity: Severity }): number {
  return WORST_FIRST.indexOf(one.severity) - WORST_FIRST.indexOf(other.severity);
}

/** The same in every locale. */
export function compareText(one: string, other: string): number {
  return Number(one > other) - Number(one < other);
}

/** Counts all that it is given, and keeps only the first few. Ties stay in the order of arrival. */
export class Ranking<Item extends Key, Key = Item> {
  readonly #limit: number;
  readonly #compare: (one: Key, other: Key) => number;
  #items: Item[] = [];
  #total = 0;
  /** The last of the few at the latest cut. */
  #bar: Item | undefined;

  constructor(limit: number, compare: (one: Key, other: Key) => number = () => 0) {
    this.#limit = limit;
    this.#compare = compare;
  }

  add(item: Item): void {
    this.#total += 1;
    if (this.#mayKeep(item) && this.#items.push(item) >= 2 * this.#limit) this.#cut();
  }

  /** Once it says no, it always will. */
  #mayKeep(item: Key): boolean {
    return this.#bar === undefined || this.#compare(item, this.#bar) < 0;
  }

  result(): { total: number; items: Item[] } {
    this.#cut();
    return { total: this.#total, items: [...this.#items] };
  }

  #cut(): void {
    this.#items = this.#items.sort(this.#compare).slice(0, this.#limit);
    this.#bar = this.#items[this.#limit - 1];
  }
}
