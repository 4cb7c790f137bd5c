/*
 * A writable view of a read-only Tree. It holds the nodes that were looked up by name, created or changed; everything
 * else stays on disk. It knows the kernel's rules (inheritance, immutability, mount points), and none of systemd's.
 */
import { type Bytes, isAtOrBelow, joinPath } from '@hierwatch/contracts';
import { ifSeen, type Stat, type Tree, UnseenError, type Visitor, walk } from '@hierwatch/linux';
import type { Line } from '../line.ts';
import { beyondMode, modeOfAcl } from './acl.ts';
import { Inode, type InodeState } from './inode.ts';
import { PathSet } from './path-set.ts';
import { LeftOut, Refusal } from './refusal.ts';

/** A name in the tree. Hard links are nodes that share an inode. */
export interface Node {
  /** Free of symlinks. */
  readonly path: Bytes;
  readonly name: Bytes;
  readonly parent: Node | undefined;
  readonly inode: Inode;
  /** Unset for what is on disk. */
  readonly createdBy?: Line;
  /** The children held in memory. An undefined value hides a removed one. */
  children?: Map<Bytes, Node | undefined>;
}

export interface VirtualTreeOptions {
  /** Directories that are never entered: reaching one throws LeftOut. */
  leaveOut: ReadonlySet<Bytes>;
  /** How many more paths one line may bring into memory. */
  maxPathsPerLine: number;
  respectsReadOnlyMounts: boolean;
  unseen(problem: UnseenError): void;
}

export type NewInode = Omit<InodeState, 'uid' | 'gid'>;

const SETGID = 0o2000;
/** chattr's d and A, which every filesystem that has them passes on. */
const INHERITED_ATTRIBUTES = 0xc0;

export function identityOf(stat: Stat): string | undefined {
  return stat.links > 1 && stat.type !== 'directory' ? `${stat.filesystem}/${stat.inode}` : undefined;
}

export class VirtualTree {
  readonly root: Node;
  /** What was on disk and has been removed, whether or not something else took its place. */
  readonly removed = new Map<Bytes, { inode: Inode; line: Line }>();
  /** What removal and cleanup took away, before anything was created. */
  readonly gone = new PathSet();
  /** The inodes in memory that have several names on disk. */
  readonly hardLinked = new Map<string, Inode>();
  private line: Line | undefined;
  private pathsInMemory = 0;

  constructor(
    readonly disk: Tree,
    private readonly options: VirtualTreeOptions,
  ) {
    const stat = disk.lstat('/')?.stat;
    if (!stat) throw new UnseenError('/', 'read-error', 'The root is gone.');
    this.root = { path: '/', name: '', parent: undefined, inode: Inode.fromDisk({ tree: disk, path: '/', stat }) };
  }

  /** Resets the count of paths for a new line. Without a line, there is no limit. */
  begin(line: Line | undefined): void {
    this.line = line;
    this.pathsInMemory = 0;
  }

  /** Drops the nodes in memory after a removal. Call it only before anything has been created or adjusted. */
  forget(): void {
    this.root.children?.clear();
  }

  /** An image is often mounted read-only just to be audited, so its own mount does not count. */
  isReadOnly(path: Bytes): boolean {
    if (!this.options.respectsReadOnlyMounts) return false;
    const mount = this.disk.mounts.holding(path);
    return mount.options.includes('ro') && (this.disk.live || mount.path !== '/');
  }

  refuseIfUnwritable({ inode, path }: Node): void {
    if (this.isReadOnly(path)) throw new Refusal('read-only', path, `${path} is on a read-only mount`);
    if (inode.immutable) throw new Refusal('immutable', path, `${path} is immutable (chattr +i)`);
  }

  child(directory: Node, name: Bytes): Node | undefined {
    const path = joinPath(directory.path, name);
    if (this.options.leaveOut.has(path)) throw new LeftOut();
    if (directory.children?.has(name)) return directory.children.get(name);
    const stat = directory.createdBy || this.gone.has(directory.path, name) ? undefined : this.disk.lstat(path)?.stat;
    return stat && this.keepInMemory(this.nodeFromDisk(directory, name, stat));
  }

  *names(directory: Node): Generator<Bytes> {
    const held = new Map(directory.children);
    for (const [name, node] of [...held].reverse()) if (node?.createdBy) yield name;
    if (directory.createdBy) return;
    for (const name of this.disk.list(directory.path)) {
      const node = held.get(name);
      const isHidden = held.has(name) && (!node || node.createdBy);
      if (!isHidden && !this.gone.has(directory.path, name)) yield name;
    }
  }

  isEmpty(directory: Node): boolean {
    const [first] = this.names(directory);
    return first === undefined;
  }

  /** Creates as root does with a umask of 0: the parent passes on its setgid group, default ACL and attributes. */
  create(parent: Node, name: Bytes, wanted: NewInode, line: Line): Node {
    const passesGroup = (parent.inode.mode & SETGID) !== 0;
    const inode = new Inode({ ...wanted, uid: 0, gid: passesGroup ? parent.inode.gid : 0 });
    if (inode.type === 'directory') inode.mode = (inode.mode & 0o1777) | (passesGroup ? SETGID : 0);
    const inherited = parent.inode.defaultAcl;
    if (inherited.size > 0 && inode.type !== 'symlink') {
      inode.mode &= 0o7000 | modeOfAcl(inherited);
      inode.newAccessAcl = beyondMode(inherited);
      if (inode.type === 'directory') inode.newDefaultAcl = inherited;
    }
    if (inode.type === 'file' || inode.type === 'directory') {
      inode.newAttributes = (ifSeen(() => parent.inode.attributes) ?? 0) & INHERITED_ATTRIBUTES;
    }
    return this.link(parent, name, inode, line);
  }

  link(parent: Node, name: Bytes, inode: Inode, line: Line): Node {
    const path = joinPath(parent.path, name);
    if (name.length > 255) throw new Refusal('invalid-path', path, 'a name in it is longer than 255 bytes');
    this.refuseIfUnwritable(parent);
    return this.keepInMemory({ path, name, parent, inode, createdBy: line });
  }

  /** Removes a node with all that is below it. If part cannot be removed, it removes the rest and throws a Refusal. */
  remove(node: Node, line: Line): void {
    const toRemove: Node[] = [];
    const staying = new Set<Node>();
    let refusal: Refusal | undefined;
    this.forEachFrom(node, (each) => {
      this.count();
      toRemove.push(each);
      try {
        this.refuseRemoval(each, node);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        refusal ??= error;
        for (let above: Node | undefined = each; above; above = above.parent) staying.add(above);
      }
    });
    for (const each of toRemove) {
      const { path, name, parent, inode, createdBy } = each;
      if (staying.has(each)) continue;
      if (!createdBy) this.removed.set(path, { inode, line });
      if (parent && (each === node || staying.has(parent))) this.hide(parent, name);
    }
    if (refusal) throw refusal;
  }

  private refuseRemoval(node: Node, top: Node): void {
    const mount = this.disk.mounts.holding(node.path).path;
    if (isAtOrBelow(mount, top.path)) throw new Refusal('mount-point', mount, `${mount} is a mount point`);
    if (node.parent) this.refuseIfUnwritable(node.parent);
    this.refuseIfUnwritable(node);
  }

  private hide(parent: Node, name: Bytes): void {
    parent.children ??= new Map();
    this.keepInMemory(parent).children?.set(name, undefined);
  }

  /** Calls `act` on a node and all below it, parents first, following no symlink. Only what changed stays in memory. */
  forEachFrom(node: Node, act: (node: Node) => void): void {
    act(node);
    if (node.inode.type !== 'directory') return;
    if (node.createdBy) this.forEachCreatedIn(node, act);
    else walk(this.disk, node.path, this.visitorOf(node, act));
  }

  /** Every node in memory, parents first. */
  *held(): Generator<Node> {
    const pending = [this.root];
    for (let node = pending.pop(); node; node = pending.pop()) {
      yield node;
      for (const child of node.children?.values() ?? []) if (child) pending.push(child);
    }
  }

  private forEachCreatedIn(directory: Node, act: (node: Node) => void): void {
    for (const child of [...(directory.children?.values() ?? [])]) if (child?.createdBy) this.forEachFrom(child, act);
  }

  private visitorOf(directory: Node, act: (node: Node) => void): Visitor {
    return {
      visit: (entry) => {
        if (this.options.leaveOut.has(entry.path) || this.gone.has(directory.path, entry.name)) return undefined;
        const node = directory.children?.has(entry.name)
          ? directory.children.get(entry.name)
          : this.nodeFromDisk(directory, entry.name, entry.snapshot());
        if (!node || node.createdBy) return undefined;
        act(node);
        if (node.inode.causes) this.keepInMemory(node);
        return node.inode.type === 'directory' ? this.visitorOf(node, act) : undefined;
      },
      unseen: (problem) => this.options.unseen(problem),
      leave: () => this.forEachCreatedIn(directory, act),
    };
  }

  private nodeFromDisk(parent: Node, name: Bytes, stat: Stat): Node {
    const path = joinPath(parent.path, name);
    const shared = this.hardLinked.get(identityOf(stat) ?? '');
    return { path, name, parent, inode: shared ?? Inode.fromDisk({ tree: this.disk, path, stat }) };
  }

  /** Keeps a node, and with it the directories that lead to it. */
  private keepInMemory(node: Node): Node {
    for (let each = node; each.parent && each.parent.children?.get(each.name) !== each; each = each.parent) {
      this.count();
      each.parent.children ??= new Map();
      each.parent.children.set(each.name, each);
    }
    const identity = node.inode.origin && identityOf(node.inode.origin.stat);
    if (identity) this.hardLinked.set(identity, node.inode);
    return node;
  }

  private count(): void {
    const limit = this.options.maxPathsPerLine;
    this.pathsInMemory += 1;
    if (this.pathsInMemory <= limit || !this.line) return;
    const { file, line } = this.line.source;
    const explanation = `Not followed to its end: ${file}:${line} matches or changes more than ${limit} paths.`;
    throw new UnseenError(fixedPartOf(this.line.path), 'too-large', explanation);
  }
}

/** The directory that holds every match of a pattern. */
function fixedPartOf(pattern: Bytes): Bytes {
  return pattern.replace(/\/[^/]*[*?[{].*$/s, '') || '/';
}
