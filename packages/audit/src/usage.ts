import { type Bytes, baseName, joinPath, parentPath } from '@hierwatch/contracts';
import { readBoundSockets, type Tree } from '@hierwatch/linux';
import { once } from './once.ts';

/** What running processes have in use. */
export interface Usage {
  /** The socket paths that a process has bound. Undefined for an image, where nothing runs. */
  boundSockets(): ReadonlySet<Bytes> | undefined;
}

export function gatherUsage(tree: Tree, realPath: (path: Bytes) => Bytes): Usage {
  return {
    boundSockets: once(() => {
      const bound = tree.live ? readBoundSockets() : undefined;
      // The kernel lists the name that the process used, which may lead through a symlink.
      return bound && new Set(Array.from(bound, (path) => joinPath(realPath(parentPath(path)), baseName(path))));
    }),
  };
}
