// A walk for a policy's patterns alone, in a place that the one walk leaves out though it is safe to read.
import { type Tree, UnseenError, type Visitor, walk } from '@hierwatch/linux';
import type { EntryChecks } from './entry-checks.ts';
import type { PathMatcher } from './path-matcher.ts';
import { type Scope, SEEN_ELSEWHERE } from './scope.ts';
import { topEntry } from './subtree.ts';

const STORE_REASONS = ['container-store', 'container-mount', 'ostree', 'snapshots'];

export function walkForPatterns(tree: Tree, { path, reason }: UnseenError, checks: EntryChecks, scope: Scope): void {
  const isStore = STORE_REASONS.includes(reason);
  if (!isStore && reason !== SEEN_ELSEWHERE) return;
  const patterns = checks.patterns.narrowedTo(path, isStore);
  const atTop = patterns.atRoot?.follow(path);
  if (!atTop) return;
  const unseen = (problem: UnseenError): void => {
    if (!problem.deliberate) for (const run of patterns.runsReaching(problem.path)) run.unseen(problem);
  };
  const visitorOf = (matcher: PathMatcher): Visitor => ({
    unseen,
    visit(entry): Visitor | undefined {
      const inner = matcher.step(entry.name);
      if (!inner || scope.exclusions.covering(entry.path)) return undefined;
      checks.checkMatched(entry, inner, patterns);
      return inner.canGoOn && entry.type === 'directory' ? visitorOf(inner) : undefined;
    },
  });
  try {
    const top = topEntry(tree, path);
    if (top) checks.checkMatched(top, atTop, patterns);
    // The mounts below a bind mount get a walk of their own.
    const refuseMount = isStore
      ? undefined
      : (mount: { path: string }): UnseenError => new UnseenError(mount.path, reason, '', true);
    if (top?.type === 'directory') walk(tree, path, visitorOf(atTop), { refuseMount });
  } catch (error) {
    if (!(error instanceof UnseenError)) throw error;
    unseen(error);
  }
}
