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

test('lists that were filled apart merge to what one list would hold, in any order', () => {
  const cap = { items: 4, pathBytes: 20 };
  const paths = fc.uniqueArray(fc.stringMatching(/^(\/[ab]{1,4}){1,3}$/), { maxLength: 30 });
  fc.assert(
    fc.property(
      paths,
      fc.infiniteStream(fc.nat(2)),
      fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
      (all, shares, order) => {
        const [whole, merged, ...parts] = Array.from({ length: 5 }, () => new CappedList(cap));
        for (const path of all)
          for (const list of [whole, parts[shares.next().value]]) list.add({ path }, () => ({ path }));
        for (const index of order) merged.merge(structuredClone(parts[index].state()));
        expect(merged.result()).toEqual(whole.result());
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
