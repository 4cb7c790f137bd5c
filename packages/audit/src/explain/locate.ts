import { type Bytes, isAtOrBelow, joinPath, parentPath, pathComponents } from '@hierwatch/contracts';
import { type Entry, ifSeen, type Tree, UnseenError } from '@hierwatch/linux';
import { entryAt } from '../engine/entry-at.ts';

/** The path that is being explained. */
export interface Target {
  /** Free of symlinks, but for its last component. */
  path: Bytes;
  requested: Bytes;
  /** From the root down to the path, as far as that exists and can be seen. */
  chain: Entry[];
  /** The last of the chain, if that reaches the path. */
  entry: Entry | undefined;
  unseen: UnseenError | undefined;
}

const MAX_LINKS = 40;

/** Resolves as much as exists, and takes the rest as it is written. A final slash follows a final link. */
function resolve(tree: Tree, requested: Bytes): Bytes {
  const ahead = requested.split('/').reverse();
  let path = '/';
  let links = 0;
  for (let name = ahead.pop(); name !== undefined; name = ahead.pop()) {
    if (name === '' || name === '.') continue;
    const next = name === '..' ? parentPath(path) : joinPath(path, name);
    const target = ahead.length > 0 && links < MAX_LINKS ? ifSeen(() => tree.readLink(next)) : undefined;
    if (target === undefined) path = next;
    else {
      links += 1;
      if (target.startsWith('/')) path = '/';
      ahead.push(...target.split('/').reverse());
    }
  }
  return path;
}

function locateOne(tree: Tree, written: Bytes): Target {
  const path = resolve(tree, written);
  const chain: Entry[] = [];
  let unseen: UnseenError | undefined;
  try {
    for (const name of ['', ...pathComponents(path)]) {
      const above = chain.at(-1);
      if (above && above.type !== 'directory') break;
      const found = tree.lstat(joinPath(above?.path ?? '/', name));
      if (!found) break;
      chain.push(entryAt(tree, found.path, found.stat));
    }
  } catch (error) {
    if (!(error instanceof UnseenError)) throw error;
    unseen = error;
  }
  const entry = chain.at(-1)?.path === path ? chain.at(-1) : undefined;
  return { path, requested: `/${pathComponents(written).join('/')}`, chain, entry, unseen };
}

/** Where a relative path starts: the working directory if that is inside the tree, or else the tree's top. */
function startOf({ hostPath, live }: Tree, workingDirectory: Bytes): Bytes {
  if (live) return workingDirectory;
  return isAtOrBelow(workingDirectory, hostPath) ? workingDirectory.slice(hostPath.length) : '';
}

/** The first spelling that exists, or else the first. */
export function locate(tree: Tree, spellings: [Bytes, ...Bytes[]], workingDirectory: Bytes = '/'): Target {
  const find = (path: Bytes): Target =>
    locateOne(tree, path.startsWith('/') ? path : `${startOf(tree, workingDirectory)}/${path}`);
  const [preferred, ...others] = spellings;
  const first = find(preferred);
  return first.entry ? first : (others.map(find).find(({ entry }) => entry) ?? first);
}
