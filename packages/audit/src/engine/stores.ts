import { posix } from 'node:path';
import { type Bytes, baseName, isBelow, joinPath, parentPath, pathComponents } from '@hierwatch/contracts';
import { type Accounts, ifSeen, loginUsers, PathMap, type Stat, type Tree, UnseenError } from '@hierwatch/linux';
import { ostreeStores } from './ostree.ts';
import {
  configuredPaths,
  DEFAULT_STORES,
  ROOTLESS_STORES,
  SYSTEM_SETTINGS,
  storesBehind,
  userSettings,
} from './store-locations.ts';

/** A data root that is one of these shares its directory with the system, so only the runtime's own parts count. */
const SHARED_PLACES =
  /^\/(?:boot|dev|etc|home|media|mnt|opt|root|run|srv|tmp|usr(?:\/[^/]+)?|var(?:\/(?:cache|lib|log|spool|tmp))?)?$/;
const PARTS_OF_A_STORE = ['overlay', 'overlay2', 'volumes', 'io.containerd.snapshotter.v1.overlayfs'];
const SNAPSHOT_NAMES = new Set(['.snapshots', '@snapshots', '@.snapshots', '.zfs', 'snapshots']);
const USER_DATA = '/.local/share';
const WRITABLE_BY_OTHERS = 0o022;
const BTRFS_SUBVOLUME_INODE = 256n;
const MAX_LINKS = 8;

function containerStore(path: Bytes, runtime: string): UnseenError {
  return new UnseenError(path, 'container-store', `A container store (${runtime}).`, true);
}

/**
 * Container stores and snapshot trees, which hold other systems' files. A name alone proves nothing, since anyone can
 * choose one: the directory must be root's, or lie in its owner's home.
 */
export class Stores {
  private readonly runtimes = new PathMap<string>();
  private readonly ostree: Bytes[];
  /** In an image that was unpacked without root, its owner stands in for root. */
  private readonly imageOwner: number | undefined;

  constructor(
    private readonly tree: Tree,
    private readonly accounts: Accounts,
  ) {
    this.ostree = ostreeStores(tree);
    this.imageOwner = this.statOf('/')?.uid;
    for (const [runtime, paths] of Object.entries(DEFAULT_STORES)) for (const path of paths) this.add(path, runtime);
    for (const setting of SYSTEM_SETTINGS) {
      for (const path of configuredPaths(tree, setting, (uid) => this.isRoot(uid))) this.add(path, setting.runtime);
    }
    const prefix = tree.live ? '' : tree.hostPath;
    const mounts = tree.mounts.all().filter(({ path }) => path !== '/');
    for (const store of new Set(mounts.flatMap(storesBehind))) {
      if (isBelow(store, tree.hostPath)) this.add(store.slice(prefix.length), 'overlay layers');
    }
    for (const user of loginUsers(tree, accounts)) this.addMovedByUser(user.id, user.home);
  }

  /** Asked of every directory, so `stat` is called only for a telling name. */
  refuse(path: Bytes, name: Bytes, stat: () => Stat | undefined): UnseenError | undefined {
    const known = this.runtimes.get(path);
    if (known) return containerStore(path, known);
    if (this.ostree.includes(path))
      return new UnseenError(path, 'ostree', "OSTree's store or deployments. The booted one is scanned at /.", true);
    const rootless = ROOTLESS_STORES.get(name);
    if (rootless) return this.isInOwnersData(path, stat) ? containerStore(path, `rootless ${rootless}`) : undefined;
    if (!SNAPSHOT_NAMES.has(name) || !this.holdsSnapshots(path, name, stat)) return undefined;
    return new UnseenError(path, 'snapshots', 'Snapshots of a filesystem.', true);
  }

  private isRoot(uid: number): boolean {
    return uid === 0 || uid === this.imageOwner;
  }

  private statOf(path: Bytes): Stat | undefined {
    return ifSeen(() => this.tree.lstat(path)?.stat);
  }

  private add(path: Bytes, runtime: string): void {
    const found = ifSeen(() => this.tree.stat(path));
    if (found?.stat.type !== 'directory' || !this.isRoot(found.stat.uid)) return;
    if (found.path !== path && !ifSeen(() => this.hasOnlyRootsLinks(path, MAX_LINKS))) return;
    if (SHARED_PLACES.test(found.path)) {
      for (const name of PARTS_OF_A_STORE) {
        const part = joinPath(found.path, name);
        const stat = this.statOf(part);
        if (stat && this.isRoot(stat.uid)) this.runtimes.set(part, runtime);
      }
      return;
    }
    // A store is often moved by binding another directory over it.
    const mount = this.tree.mounts.holding(found.path);
    const rest = mount.path === '/' ? found.path : found.path.slice(mount.path.length);
    const aliases = this.tree.mounts.originalsOf(mount).map((original) => posix.join(original, rest));
    for (const place of [found.path, ...aliases]) {
      if (!SHARED_PLACES.test(place) && !this.runtimes.has(place)) this.runtimes.set(place, runtime);
    }
  }

  private hasOnlyRootsLinks(path: Bytes, linksLeft: number): boolean {
    let prefix = '/';
    return pathComponents(path).every((name) => {
      prefix = joinPath(prefix, name);
      const found = this.tree.lstat(prefix);
      if (found?.stat.type !== 'symlink') return found !== undefined;
      const target = this.tree.readLink(prefix);
      if (!target || linksLeft === 0 || !this.isRoot(found.stat.uid)) return false;
      return this.hasOnlyRootsLinks(
        target.startsWith('/') ? target : joinPath(parentPath(found.path), target),
        linksLeft - 1,
      );
    });
  }

  private addMovedByUser(uid: number, home: Bytes): void {
    for (const setting of userSettings(home)) {
      for (const path of configuredPaths(this.tree, setting, (owner) => owner === uid)) {
        const [realHome, store] = [home, path].map((each) => ifSeen(() => this.tree.stat(each)));
        if (realHome?.stat.uid !== uid || store?.stat.uid !== uid || !isBelow(store.path, realHome.path)) continue;
        this.runtimes.set(store.path, `rootless ${setting.runtime}`);
      }
    }
  }

  private isInOwnersData(path: Bytes, stat: () => Stat | undefined): boolean {
    const directory = parentPath(path);
    if (!directory.endsWith(USER_DATA)) return false;
    const home = directory.slice(0, -USER_DATA.length);
    const uid = stat()?.uid;
    if (home === '' || uid === undefined || this.statOf(home)?.uid !== uid) return false;
    const leadsTo = (from: Bytes, to: Bytes): boolean => ifSeen(() => this.tree.stat(from)?.path) === to;
    // A directory service's users are in no file, but only root makes directories in /home.
    if (leadsTo('/home', parentPath(home))) return true;
    return this.accounts.localUsers().some((user) => user.id === uid && leadsTo(user.home, home));
  }

  private holdsSnapshots(path: Bytes, name: Bytes, stat: () => Stat | undefined): boolean {
    const directory = parentPath(path);
    if (name === 'snapshots' && !/^timeshift(-btrfs)?$/.test(baseName(directory))) return false;
    if (name === '.zfs' && this.tree.mounts.at(directory)?.type === 'zfs') return true;
    const own = stat();
    if (!own || !this.isRoot(own.uid)) return false;
    if (own.inode === BTRFS_SUBVOLUME_INODE && this.tree.mounts.holding(path).type === 'btrfs') return true;
    // Whoever may write to a parent could have renamed one of root's directories.
    const parents = name === 'snapshots' ? [directory, parentPath(directory)] : [directory];
    return parents.every((each) => {
      const parent = this.statOf(each);
      return parent !== undefined && this.isRoot(parent.uid) && !(parent.mode & WRITABLE_BY_OTHERS);
    });
  }
}
