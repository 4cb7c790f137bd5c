/** A statement's rows are copied several times on their way to the database, so a long list takes many statements. */
const ROWS_PER_STATEMENT = 1000;

export function* inSlices<Item>(items: readonly Item[], size = ROWS_PER_STATEMENT): Generator<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
