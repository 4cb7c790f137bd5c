import { type Bytes, baseName, parentPath } from '@hierwatch/contracts';
import type { Entry, Stat, Tree } from '@hierwatch/linux';

/** An entry as the walker would give it. */
export function entryAt(tree: Tree, path: Bytes, stat: Stat): Entry {
  const name = baseName(path);
  return {
    ...stat,
    path,
    name,
    firstByteOfName: name.charCodeAt(0),
    directory: parentPath(path),
    mount: path === '/' ? undefined : tree.mounts.at(path),
    snapshot: () => stat,
    readHead(length): Bytes {
      const [head = ''] = stat.type === 'file' ? tree.readChunks(path) : [];
      return head.slice(0, length);
    },
  };
}
