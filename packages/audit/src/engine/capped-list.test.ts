import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CappedList } from './capped-list.ts';

const paths = fc.uniqueArray(
  fc.array(fc.constantFrom('a', 'b', 'cc'), { minLength: 1, maxLength: 4 }).map((names) => `/${names.join('/')}`),
  { maxLength: 60 },
);

test('keeps the first paths within both caps, in whatever order they come', () => {
  fc.assert(
    fc.property(paths, fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 60 }), (all, items, pathBytes) => {
      const list = new CappedList({ items, pathBytes });
      for (const path of all) list.add({ path }, () => ({ path }));
      const result = list.result();

      const sorted = all.toSorted();
      const kept = sorted.filter(
        (_path, index) => index < items && sorted.slice(0, index + 1).join('').length <= pathBytes,
      );
      expect(result.items.map(({ path }) => path)).toEqual(kept);
      expect(result.total).toBe(all.length);
      expect(result.cut?.from).toBe(sorted[kept.length]);
      for (const path of sorted.slice(kept.length)) expect(`${path}/`.startsWith(result.cut.within)).toBe(true);
    }),
    { seed: 4, numRuns: 500 },
  );
});
