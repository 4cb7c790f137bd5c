import { type Bytes, isAtOrBelow, isBelow, joinPath, pathComponents } from '@hierwatch/contracts';
import { type Entry, ifSeen, type Mount, PathMap, type Tree, UnseenError } from '@hierwatch/linux';
import type { Facts } from '../rule.ts';
import type { Exclusions } from './exclusions.ts';
import { storesBehind } from './store-locations.ts';
import { Stores } from './stores.ts';

/** The reason of a place whose files are scanned under another path. */
export const SEEN_ELSEWHERE = 'bind-mount';

/** Rules judge what is below these by its path, so they are scanned here even where they are bind mounts. */
const SYSTEM_PLACES = new Set(['/', '/etc', '/usr', '/var']);

/** Decides which parts of a tree the walk leaves out on purpose. */
export class Scope {
  private readonly tree: Tree;
  private readonly stores: Stores;
  /** Mounts that are scanned where they are mounted, though the walk also meets their directory elsewhere. */
  private readonly preferred = new Set<Bytes>();
  /** From each such directory to its mount. */
  private readonly duplicates = new PathMap<Bytes>();

  /** `optedIn` are the mount points of the remote and FUSE mounts that the configuration asks for. */
  constructor(
    { tree, accounts }: Facts,
    readonly exclusions: Exclusions,
    readonly optedIn: ReadonlySet<Bytes>,
  ) {
    this.tree = tree;
    this.stores = new Stores(tree, accounts);
    for (const mount of tree.mounts.all()) {
      if (!mount.subvolume && !SYSTEM_PLACES.has(mount.path)) continue;
      const originals = tree.mounts.originalsOf(mount);
      if (originals.some((path) => tree.mounts.at(path) || isAtOrBelow(mount.path, path))) continue;
      if (originals.length === 0 || !this.reaches(mount.path)) continue;
      this.preferred.add(mount.path);
      for (const path of originals) this.duplicates.set(path, mount.path);
    }
  }

  refuseMount(mount: Mount): UnseenError | undefined {
    const refusal = this.leftOut(mount.path);
    if (refusal || this.preferred.has(mount.path)) return refusal;
    const original = this.tree.mounts.originalsOf(mount).find((path) => this.reaches(path));
    if (original === undefined) return undefined;
    return new UnseenError(mount.path, SEEN_ELSEWHERE, `A bind mount of ${original}, which is scanned there.`, true);
  }

  refuseStore(directory: Entry): UnseenError | undefined {
    return this.stores.refuse(directory.path, directory.name, () => directory);
  }

  refuseDuplicate(path: Bytes): UnseenError | undefined {
    const mount = this.duplicates.get(path);
    return mount ? new UnseenError(path, SEEN_ELSEWHERE, `Mounted at ${mount}, and scanned there.`, true) : undefined;
  }

  /** The exclusion, store, snapshot tree or container that is or holds a path. */
  leftOut(path: Bytes): UnseenError | undefined {
    let refusal = this.exclusions.covering(path);
    let place = '/';
    for (const name of pathComponents(path)) {
      if (refusal) break;
      place = joinPath(place, name);
      refusal =
        this.stores.refuse(place, name, () => ifSeen(() => this.tree.lstat(place)?.stat)) ??
        this.refuseContainer(place);
    }
    return refusal;
  }

  /** The topmost mounts below a place. They are not part of what a bind mount shows, so they still need a walk. */
  mountsBelow(path: Bytes): Mount[] {
    const below = this.tree.mounts.all().filter((mount) => isBelow(mount.path, path));
    return below.filter((mount) => !below.some((other) => isBelow(mount.path, other.path)));
  }

  private refuseContainer(path: Bytes): UnseenError | undefined {
    const mount = this.tree.mounts.at(path);
    if (!mount?.layers || storesBehind(mount).length === 0) return undefined;
    // The audited system may be a container itself.
    if (mount.filesystem === this.tree.mounts.holding('/').filesystem) return undefined;
    return new UnseenError(path, 'container-mount', 'The root filesystem of a container.', true);
  }

  /** Whether nothing on the way to a path is left out. */
  private reaches(path: Bytes): boolean {
    let place = '/';
    for (const name of pathComponents(path)) {
      place = joinPath(place, name);
      const mount = this.tree.mounts.at(place);
      if (mount && mount.kind !== 'local' && !this.optedIn.has(place)) return false;
    }
    return !this.leftOut(path);
  }
}
