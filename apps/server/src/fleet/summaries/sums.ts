import type { Queries } from '../../platform/database/database.ts';
import { addToTallies, type TallyTable } from './statements.ts';

/** Gathers changes to a table of sums, one for each key. */
export class Sums<Row extends Record<keyof Row, string | number>> {
  readonly #table: TallyTable<Row>;
  readonly #keyNames: (keyof Row)[];
  readonly #rows = new Map<string, Record<keyof Row, string | number>>();

  constructor(table: TallyTable<Row>) {
    this.#table = table;
    this.#keyNames = Object.keys(table.key) as (keyof Row)[];
  }

  /** `change` has the whole key, without a line break, and is taken over. A count that it leaves out is zero. */
  add(change: Partial<Row>): void {
    const { counts, floor } = this.#table;
    const key = this.#keyNames.map((name) => change[name]).join('\n');
    const sum = this.#rows.get(key);
    const row = sum ?? (change as Record<keyof Row, string | number>);
    for (const count of counts) row[count] = Number(sum?.[count] ?? 0) + Number(change[count] ?? 0);
    if (floor) row[floor] = Math.min(Number(row[floor]), Number(change[floor]));
    this.#rows.set(key, row);
  }

  /** Without those that cancel out, though one that cancels out may still lower a floor. */
  changes(): Row[] {
    const { counts, floor } = this.#table;
    return [...this.#rows.values()].filter((row) => floor || counts.some((count) => row[count] !== 0)) as Row[];
  }

  save(queries: Queries): Promise<void> {
    return addToTallies(queries, this.#table, this.changes());
  }
}
