// Shows a visitor one path instead of a whole directory.
import { type Bytes, isBelow } from '@hierwatch/contracts';
import { type Entry, type Tree, UnseenError, type Visitor, walk } from '@hierwatch/linux';

export const MAX_ENTRIES_INSIDE = 200_000;

/** Throws UnseenError past the limit, so that asking about a huge directory stays quick. */
function walkWithinLimit(tree: Tree, path: Bytes, visitor: Visitor): void {
  let entries = 0;
  const counting = (inner: Visitor): Visitor => ({
    visit(entry): Visitor | undefined {
      entries += 1;
      if (entries > MAX_ENTRIES_INSIDE) {
        const explanation = `Not read to its end: it holds more than ${MAX_ENTRIES_INSIDE} entries. A scan has no such limit.`;
        throw new UnseenError(path, 'too-large', explanation);
      }
      const next = inner.visit(entry);
      return next && counting(next);
    },
    unseen: (problem) => inner.unseen(problem),
    leave: () => inner.leave?.(),
  });
  walk(tree, path, counting(visitor));
}

/**
 * `visitor` is that of `directory`. It meets only the entries of `chain` that lie below that, and then whatever is in
 * the last of them. The directories on the way are never left, since it has not seen enough to judge them.
 */
export function descend(tree: Tree, directory: Bytes, visitor: Visitor, chain: Entry[]): void {
  let current: Visitor | undefined = visitor;
  for (const entry of chain) if (isBelow(entry.path, directory)) current = current?.visit(entry);
  const last = chain.at(-1);
  if (current && last?.type === 'directory') walkWithinLimit(tree, last.path, current);
}
