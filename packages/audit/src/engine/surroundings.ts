import { type Bytes, isBelow, joinPath, pathComponents } from '@hierwatch/contracts';
import { ifSeen, type Stat, type Tree } from '@hierwatch/linux';
import type { Surroundings } from '../rule.ts';
import { mayBeRoot, nestedKindOf } from './nested-roots.ts';

export const AT_THE_ROOT: Surroundings = {
  closedAncestor: undefined,
  privateAncestor: undefined,
  worldWritableSince: undefined,
  parent: undefined,
  nesting: undefined,
};

const OTHERS_ENTER = 0o001;
const GROUP_OR_OTHERS_ENTER = 0o011;
const OTHERS_WRITE = 0o002;
const STICKY = 0o1000;

/** The surroundings of what is in a directory. */
export function inside(path: Bytes, { uid, gid, mode }: Stat, outer: Surroundings): Surroundings {
  const parent = { uid, gid, mode };
  if (path === '/') return { ...outer, parent };
  const isWorldWritable = (mode & (OTHERS_WRITE | STICKY)) === OTHERS_WRITE;
  return {
    closedAncestor: outer.closedAncestor ?? (mode & OTHERS_ENTER ? undefined : path),
    privateAncestor: outer.privateAncestor ?? (mode & GROUP_OR_OTHERS_ENTER ? undefined : path),
    worldWritableSince: isWorldWritable ? (outer.worldWritableSince ?? path) : undefined,
    parent,
    nesting: outer.nesting,
  };
}

/** Changes the surroundings of what is in a directory, if that is a nested root or an unpacked image. */
export function withNesting(tree: Tree, path: Bytes, surroundings: Surroundings): Surroundings {
  const kind = path === '/' ? undefined : nestedKindOf(tree, path);
  if (kind === undefined) return surroundings;
  const { root, image = path } = surroundings.nesting ?? {};
  return { ...surroundings, nesting: kind === 'root' ? { root: path } : { root, image } };
}

/** The surroundings of a symlink-free path that no walk has come down to. Throws UnseenError. */
export function surroundingsOf(tree: Tree, path: Bytes): Surroundings {
  let surroundings = AT_THE_ROOT;
  let directory = '/';
  for (const name of pathComponents(path)) {
    const stat = tree.lstat(directory)?.stat;
    if (stat) surroundings = inside(directory, stat, surroundings);
    const has = (child: Bytes): boolean => ifSeen(() => tree.lstat(joinPath(directory, child))) !== undefined;
    if (mayBeRoot({ has })) surroundings = withNesting(tree, directory, surroundings);
    directory = joinPath(directory, name);
  }
  return surroundings;
}

/** With paths as from inside a nested root, where a directory above that root becomes "/". */
export function seenFrom(root: Bytes, surroundings: Surroundings): Surroundings {
  const inner = (path: Bytes | undefined): Bytes | undefined =>
    path && (isBelow(path, root) ? path.slice(root.length) : '/');
  return {
    ...surroundings,
    closedAncestor: inner(surroundings.closedAncestor),
    privateAncestor: inner(surroundings.privateAncestor),
    worldWritableSince: inner(surroundings.worldWritableSince),
  };
}
