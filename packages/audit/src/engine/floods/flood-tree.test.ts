import { isAtOrBelow } from '@hierwatch/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FloodTree } from './flood-tree.ts';

const THRESHOLDS = { spread: 20, caused: 6, unrelated: 20 };

function treeOf(members) {
  const tree = new FloodTree(THRESHOLDS);
  for (const member of members) tree.add(member, () => member.path);
  return tree;
}

const sorted = ({ singles, floods }) => ({
  singles: singles.map(({ path }) => path).sort(),
  floods: floods.toSorted((a, b) => (a.top < b.top ? -1 : 1)),
});

const names = fc.array(fc.constantFrom('a', 'a', 'a', 'b', 'var', 'lib'), { maxLength: 20, size: 'xsmall' });
const members = fc
  .array(fc.tuple(names, fc.option(fc.nat(20), { freq: 2 }), fc.nat(3), fc.boolean()), {
    minLength: 30,
    maxLength: 200,
  })
  .map((drawn) =>
    drawn.map(([directories, causeDepth, bytes, isDeep], number) => {
      const steps = isDeep && bytes === 0 ? [...Array(15).fill('a'), ...directories] : directories;
      const hasCause = causeDepth !== null && causeDepth > 1 && causeDepth <= steps.length;
      const cause = hasCause ? `/${steps.slice(0, causeDepth).join('/')}` : undefined;
      return { path: `/${[...steps, number].join('/')}`, severity: 'high', cause, rank: -bytes, bytes };
    }),
  );

test('every finding is listed or counted in exactly one flood, in any order and on any number of threads', () => {
  let floodsSeen = 0;
  fc.assert(
    fc.property(members, fc.integer({ min: 2, max: 4 }), (all, threads) => {
      const alone = sorted(treeOf(all).contents());
      const merged = treeOf([]);
      for (let thread = 0; thread < threads; thread++) {
        const share = all.filter((_, index) => index % threads === thread).reverse();
        merged.merge(structuredClone(treeOf(share).contents()));
      }
      expect(sorted(merged.contents())).toEqual(alone);

      for (const { top, count, bytes } of alone.floods) {
        const below = all.filter(({ path }) => isAtOrBelow(path, top));
        expect([count, bytes]).toEqual([below.length, below.reduce((sum, member) => sum + member.bytes, 0)]);
      }
      expect(alone.floods.reduce((sum, { count }) => sum + count, alone.singles.length)).toBe(all.length);
      floodsSeen += alone.floods.length;
    }),
    { seed: 13, numRuns: 300 },
  );
  expect(floodsSeen).toBeGreaterThan(100);
});

test('a few very long paths make a flood, so that paths cannot fill the memory', () => {
  const directory = `/home/al${'/deep'.repeat(6000)}`;
  const { floods } = treeOf([1, 2, 3].map((name) => ({ path: `${directory}/${name}`, rank: 0, bytes: 0 }))).contents();
  expect(floods).toMatchObject([{ top: directory, count: 3 }]);
});
