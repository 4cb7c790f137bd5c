/** Lets work be awaited later, though it may fail before then. */
export function inBackground<Result>(work: Promise<Result>): Promise<Result> {
  work.catch(() => undefined);
  return work;
}

/** Goes through a list a slice at a time. The database reads for the next slice while the caller works on this one. */
export async function* readingAhead<Item, Result>(
  items: Item[],
  size: number,
  read: (slice: Item[]) => Promise<Result>,
): AsyncGenerator<[slice: Item[], result: Result]> {
  const begin = (start: number): Promise<Result> | undefined =>
    start < items.length ? inBackground(read(items.slice(start, start + size))) : undefined;
  for (let start = 0, next = begin(0); next; start += size) {
    const result: Result = await next;
    next = begin(start + size);
    yield [items.slice(start, start + size), result];
  }
}
