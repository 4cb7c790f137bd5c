import { type Bytes, isAtOrBelow, joinPath } from '@hierwatch/contracts';
import type { Tree } from '../tree.ts';
import { ifSeen } from '../unseen.ts';

/** Where a merged /usr has its links, and where administrators put one when they move a directory to another disk. */
const PLACES_OF_LINKS = ['/', '/usr', '/usr/local', '/var', '/opt'];
const MAX_NAMES_IN_PLACE = 500;

/** A package may list /bin/su for what lies at /usr/bin/su, or the other way round. */
export class PathAliases {
  private readonly links: { path: Bytes; target: Bytes }[] = [];

  constructor(tree: Tree) {
    for (const place of PLACES_OF_LINKS) ifSeen(() => this.addLinksIn(tree, place));
  }

  private addLinksIn(tree: Tree, place: Bytes): void {
    let count = 0;
    for (const name of tree.list(place)) {
      if (++count > MAX_NAMES_IN_PLACE) return;
      const path = joinPath(place, name);
      const found = ifSeen(() => tree.stat(path));
      if (found?.stat.type !== 'directory' || found.path === path || found.path === '/') continue;
      this.links.push({ path, target: found.path });
    }
  }

  /** The spelling that goes through none of the links. A link itself is returned unchanged. */
  real(path: Bytes): Bytes {
    const through = this.links.findLast((link) => path[link.path.length] === '/' && path.startsWith(link.path));
    return through ? through.target + path.slice(through.path.length) : path;
  }

  /** Every spelling of a path, itself included. */
  of(path: Bytes): Bytes[] {
    const real = this.real(path);
    const others = this.links
      .filter(({ target }) => isAtOrBelow(real, target))
      .map((link) => link.path + real.slice(link.target.length));
    return [...new Set([path, real, ...others])];
  }
}
