// Whole systems that lie inside the audited one: build chroots, unpacked images and the like.
import { type Bytes, parentPath } from '@hierwatch/contracts';
import { ifSeen, type Stat, type Tree, UnseenError } from '@hierwatch/linux';
import { gatherNestedFacts } from '../facts.ts';
import type { Facts } from '../rule.ts';

/** A `root` is judged by its own layout, accounts and packages. An `image` is not, as a user may have made it up. */
export type NestedKind = 'root' | 'image';

const GROUP_OR_OTHERS_WRITE = 0o022;
/** Each holds descriptors and a package database, and a host can have thousands. */
const MAX_OPEN_ROOTS = 3;

/** Files that a whole system has, and a service's jail does not. */
const MARKERS = ['/usr/lib/os-release', '/etc/os-release', '/etc/debian_version', '/etc/redhat-release'];

/** The quick test, which every directory of the walk is put to. */
export function mayBeRoot(listing: { has(name: Bytes): boolean }): boolean {
  return listing.has('etc') && listing.has('usr');
}

function onlyRootWrites({ uid, mode }: Stat): boolean {
  return uid === 0 && !(mode & GROUP_OR_OTHERS_WRITE);
}

/** The metadata of each step from a directory down to a regular file. Undefined if a step is missing or a symlink. */
function stepsTo(tree: Tree, top: Bytes, file: Bytes): Stat[] | undefined {
  const steps: Stat[] = [];
  for (let path = top + file; path.length >= top.length; path = parentPath(path)) {
    const found = ifSeen(() => tree.lstat(path));
    if (found?.path !== path || (steps.length === 0 && found.stat.type !== 'file')) return undefined;
    steps.push(found.stat);
    if (path === top) break;
  }
  return steps;
}

/** Only root can make a `root`: its top, a marker and the directories between them must be closed to other writers. */
export function nestedKindOf(tree: Tree, path: Bytes): NestedKind | undefined {
  let kind: NestedKind | undefined;
  for (const marker of MARKERS) {
    const steps = stepsTo(tree, path, marker);
    if (steps?.every(onlyRootWrites)) return 'root';
    if (steps) kind = 'image';
  }
  return kind;
}

/** The facts of the nested roots that one thread is working in. */
export class NestedRoots {
  /** The most recently opened is last. */
  private readonly open = new Map<Bytes, Facts>();

  constructor(private readonly outer: Facts) {}

  /** Throws UnseenError. */
  factsOf(path: Bytes): Facts {
    const known = this.open.get(path);
    if (known) return known;
    const tree = this.outer.tree.openSubtree(path);
    if (!tree) throw new UnseenError(path, 'changed', 'Not read: it was moved or removed during the scan.');
    for (const [oldPath, old] of this.open) {
      if (this.open.size < MAX_OPEN_ROOTS) break;
      old.tree.close();
      this.open.delete(oldPath);
    }
    const facts = gatherNestedFacts(this.outer, tree, path);
    this.open.set(path, facts);
    return facts;
  }

  close(): void {
    for (const { tree } of this.open.values()) tree.close();
    this.open.clear();
  }
}
