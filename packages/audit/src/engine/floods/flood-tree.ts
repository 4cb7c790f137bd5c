/*
 * Keeps findings in a tree of their paths, and replaces all those below a directory by a summary once they flood it.
 *
 * A directory is flooded when it holds enough findings, and either
 *   - is their cause, as after `chmod -R`, or
 *   - has them spread over its entries, so that no single subdirectory is the flood's real top.
 *
 * More findings can never undo either condition. So a summary can be made at once, which bounds memory, and the result
 * is the same in whatever order, and on however many threads, the findings were met.
 */
import { type Bytes, joinPath } from '@hierwatch/contracts';
import {
  addMember,
  addSummary,
  emptySummary,
  type FloodMember,
  type FloodSummary,
  type Member,
  weightOf,
} from './flood-summary.ts';

export interface FloodThresholds {
  /** How many findings flood a directory. A tenth of them must lie outside its fullest entry. */
  spread: number;
  /** How many flood a directory that is their cause. */
  caused: number;
  /** How many of its entries must hold findings, for a directory such as /var/lib whose entries are unrelated. */
  unrelated: number;
}

export interface FloodTreeContents<Item> {
  singles: Member<Item>[];
  floods: FloodSummary<Item>[];
}

/** Deeper findings are kept at their ancestor of this depth, so that a very deep tree takes no more memory. */
const MAX_DEPTH = 16;

/** Their entries have nothing to do with each other, so a flood in one must not swallow the findings in the next. */
const UNRELATED_ENTRIES = new Set(
  `/dev /dev/shm /etc /home /media /mnt /opt /run /run/user /srv /srv/www /srv/www/vhosts /tmp /usr /usr/lib /usr/lib64
   /usr/local /usr/share /var /var/cache /var/home /var/lib /var/log /var/opt /var/spool /var/tmp /var/www
   /var/www/vhosts`.split(/\s+/),
);

class PathNode<Item> {
  children: Map<Bytes, PathNode<Item>> | undefined;
  members: Member<Item>[] = [];
  /** Once it is set, the node has no children or members. */
  summary: FloodSummary<Item> | undefined;
  count = 0;
  weight = 0;
  heaviestChild = 0;
  isCause = false;

  constructor(
    readonly path: Bytes,
    readonly parent?: PathNode<Item>,
  ) {}

  child(name: Bytes): PathNode<Item> {
    this.children ??= new Map();
    const child = this.children.get(name) ?? new PathNode(joinPath(this.path, name), this);
    this.children.set(name, child);
    return child;
  }

  isFlooded({ spread, caused, unrelated }: FloodThresholds): boolean {
    if (this.summary || !this.parent || this.count < 2) return false;
    if (this.isCause && this.weight >= caused) return true;
    if (this.weight < spread || this.weight - this.heaviestChild < spread / 10) return false;
    return !UNRELATED_ENTRIES.has(this.path) || (this.children?.size ?? 0) + this.members.length >= unrelated;
  }

  collect(into: FloodTreeContents<Item>): FloodTreeContents<Item> {
    if (this.summary) into.floods.push(this.summary);
    for (const member of this.members) into.singles.push(member);
    for (const child of this.children?.values() ?? []) child.collect(into);
    return into;
  }

  /** `first` is a summary that belongs here too. */
  summarise(first?: FloodSummary<Item>): void {
    const { singles, floods } = this.collect({ singles: [], floods: first ? [first] : [] });
    const summary = emptySummary<Item>(floods[0]?.top ?? singles[0]?.path ?? this.path);
    for (const flood of floods) addSummary(summary, flood);
    for (const member of singles) addMember(summary, member, () => member.item);
    this.summary = summary;
    this.members = [];
    this.children = undefined;
  }
}

export class FloodTree<Item> {
  private readonly root = new PathNode<Item>('/');

  constructor(private readonly thresholds: FloodThresholds) {}

  /** `make` is called only if the finding is kept, on its own or as an example. */
  add(member: FloodMember, make: () => Item): void {
    const node = this.nodeFor(member.path, member.cause);
    if (node.summary) addMember(node.summary, member, make);
    else node.members.push({ ...member, item: make() });
    this.grow(node, 1, weightOf(member));
  }

  contents(): FloodTreeContents<Item> {
    return this.root.collect({ singles: [], floods: [] });
  }

  /** The same as adding all that was added to another tree, whose thresholds are no lower than this one's. */
  merge({ singles, floods }: FloodTreeContents<Item>): void {
    for (const flood of floods) {
      const node = this.nodeFor(flood.top, undefined);
      node.summarise(flood);
      this.grow(node, flood.count, flood.weight);
    }
    for (const member of singles) this.add(member, () => member.item);
  }

  /** Goes down to the path's node, or to the summary above it, and marks the cause on the way. */
  private nodeFor(path: Bytes, cause: Bytes | undefined): PathNode<Item> {
    let node = this.root;
    for (let start = 1, depth = 1; start < path.length && depth <= MAX_DEPTH && !node.summary; depth += 1) {
      const slash = path.indexOf('/', start);
      const end = slash < 0 ? path.length : slash;
      node = node.child(path.slice(start, end));
      if (cause && (cause.length === end || (depth === MAX_DEPTH && cause.length > end))) node.isCause = true;
      start = end + 1;
    }
    return node;
  }

  private grow(from: PathNode<Item>, count: number, weight: number): void {
    for (let node: PathNode<Item> | undefined = from; node; node = node.parent) {
      node.count += count;
      node.weight += weight;
      if (node.parent) node.parent.heaviestChild = Math.max(node.parent.heaviestChild, node.weight);
      if (node.isFlooded(this.thresholds)) node.summarise();
    }
  }
}
