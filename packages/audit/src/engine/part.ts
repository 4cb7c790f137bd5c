import { type Bytes, baseName, joinPath, parentPath, pathComponents } from '@hierwatch/contracts';
import type { Entry, Stat, Tree } from '@hierwatch/linux';
import type { Surroundings } from '../rule.ts';
import type { CoverageState } from './coverage.ts';
import type { RunState } from './rule-run.ts';

/** A subtree, with its top, that the entry checks can judge with no knowledge of the rest. */
export interface Part {
  /** Free of symlinks. */
  path: Bytes;
  surroundings: Surroundings;
}

/** Plain data, which can cross to another thread or process. Results merge to the same report in any order. */
export interface PartResult {
  entriesScanned: number;
  coverage: CoverageState;
  /** By rule id. */
  runs: Record<string, RunState>;
}

export const AT_THE_ROOT: Surroundings = { closedAncestor: undefined, parent: undefined };
const OTHERS_MAY_ENTER = 0o001;

/** The surroundings of what is in a directory. */
export function inside(path: Bytes, { uid, gid, mode }: Stat, outer: Surroundings): Surroundings {
  const isClosed = !(mode & OTHERS_MAY_ENTER) && path !== '/';
  return { closedAncestor: outer.closedAncestor ?? (isClosed ? path : undefined), parent: { uid, gid, mode } };
}

/** The part at a path that no walk has come down to. Throws UnseenError. */
export function partAt(tree: Tree, path: Bytes): Part {
  let surroundings = AT_THE_ROOT;
  let directory = '/';
  for (const name of pathComponents(path)) {
    const stat = tree.lstat(directory)?.stat;
    if (stat) surroundings = inside(directory, stat, surroundings);
    directory = joinPath(directory, name);
  }
  return { path, surroundings };
}

/** An entry as the walker would give it. */
export function entryAt(tree: Tree, path: Bytes, stat: Stat): Entry {
  return {
    ...stat,
    path,
    name: baseName(path),
    directory: parentPath(path),
    mount: path === '/' ? undefined : tree.mounts.at(path),
    snapshot: () => stat,
    readHead(length): Bytes {
      const [head = ''] = stat.type === 'file' ? tree.readChunks(path) : [];
      return head.slice(0, length);
    },
  };
}

/** The walker visits what is below a directory; this is the top itself, unless it is gone. Throws UnseenError. */
export function topEntry(tree: Tree, path: Bytes): Entry | undefined {
  const found = tree.lstat(path);
  return found?.path === path ? entryAt(tree, path, found.stat) : undefined;
}
