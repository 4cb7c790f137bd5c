import type { Bytes } from '@hierwatch/contracts';
import type { Entry, Visitor } from '@hierwatch/linux';
import { PathMatcher } from '../engine/path-matcher.ts';
import type { RuleContext } from '../rule.ts';
import { type Place, realPatternOf } from './places.ts';

/** Whether a pattern with wildcards matches an entry that `accepts`. It stops at the first. Undefined if a gap may hide one. */
export function matchesAnything(
  place: Place,
  accepts: (entry: Entry) => boolean,
  context: RuleContext,
): boolean | undefined {
  const { facts } = context;
  const start: Bytes = facts.realPath(place.named);
  const atStart = PathMatcher.of([realPatternOf(place, facts)])?.follow(start);
  let [isFound, hasGap] = [false, false];
  const visitorOf = (matcher: PathMatcher): Visitor => ({
    visit(entry): Visitor | undefined {
      const inner = isFound ? undefined : matcher.step(entry.name);
      isFound ||= (inner?.matched ?? false) && accepts(entry);
      return inner?.canGoOn && !isFound && entry.type === 'directory' ? visitorOf(inner) : undefined;
    },
    unseen(problem): void {
      if (isFound || !PathMatcher.of([realPatternOf(place, facts)])?.follow(problem.path)) return;
      hasGap ||= !problem.deliberate;
      context.unseen(problem);
    },
  });
  const top = context.attempt(() => facts.tree.lstat(start) ?? null);
  if (top === undefined) return undefined;
  if (atStart && top?.stat.type === 'directory') facts.walk(start, visitorOf(atStart));
  return isFound || (hasGap ? undefined : false);
}
