import type { Bytes } from '@hierwatch/contracts';
import type { Entry, Tree } from '@hierwatch/linux';
import type { Surroundings } from '../rule.ts';
import type { CoverageState } from './coverage.ts';
import { entryAt } from './entry-at.ts';
import type { RunState } from './rule-run.ts';
import { surroundingsOf } from './surroundings.ts';

/** A subtree, with its top, that the entry checks can judge with no knowledge of the rest. */
export interface Subtree {
  /** Free of symlinks. */
  path: Bytes;
  surroundings: Surroundings;
}

/** Plain data, which can cross to another thread or process. Results merge to the same report in any order. */
export interface PartialResult {
  entriesScanned: number;
  coverage: CoverageState;
  /** By rule id. */
  runs: Record<string, RunState>;
}

/** The subtree at a path that no walk has come down to. Throws UnseenError. */
export function subtreeAt(tree: Tree, path: Bytes): Subtree {
  return { path, surroundings: surroundingsOf(tree, path) };
}

/** The walker visits what is below a directory; this is the top itself, unless it is gone. Throws UnseenError. */
export function topEntry(tree: Tree, path: Bytes): Entry | undefined {
  const found = tree.lstat(path);
  return found?.path === path ? entryAt(tree, path, found.stat) : undefined;
}
