// A roll-up is one finding that stands for those at or below its path. Findings that it replaces were not fixed.
import { isFlood } from '@hierwatch/contracts';
import type { Comparable } from './life-cycle.ts';
import { coveredBy, holdsAnyOf } from './places.ts';

/** Makes one test for each key, from the findings that have that key. */
function testsByKey(
  findings: Comparable[],
  keysOf: (finding: Comparable) => string[],
  makeTest: typeof coveredBy,
): (key: string, path: string) => boolean {
  const groups = new Map<string, Comparable[]>();
  for (const finding of findings) {
    for (const key of keysOf(finding)) {
      if (!groups.get(key)?.push(finding)) groups.set(key, [finding]);
    }
  }
  const tests = new Map(Array.from(groups, ([key, group]) => [key, makeTest(group)]));
  return (key, path) => tests.get(key)?.(path) ?? false;
}

/** Tests whether a finding that a scan no longer reports lives on in another. `opened` are those of `reported` that are new. */
export function isReplacedBy(reported: Comparable[], opened: Comparable[]): (absent: Comparable) => boolean {
  const underRollUp = testsByKey(reported, ({ covers }) => covers ?? [], coveredBy);
  // A flood holds one severity. So a graver finding below an old flood was never part of it, and was really fixed.
  const underFlood = testsByKey(reported.filter(isFlood), ({ rule, severity }) => [`${rule} ${severity}`], coveredBy);
  const underNewFlood = testsByKey(opened.filter(isFlood), ({ rule }) => [rule], coveredBy);
  const aboveNewFinding = testsByKey(opened, ({ rule }) => [rule], holdsAnyOf);
  return (absent) => {
    const { rule, severity, path } = absent;
    if (underRollUp(rule, path) || underFlood(`${rule} ${severity}`, path) || underNewFlood(rule, path)) return true;
    return isFlood(absent) && aboveNewFinding(rule, path);
  };
}
