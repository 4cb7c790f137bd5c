import { type Bytes, baseName, type NodeType, parentPath } from '@hierwatch/contracts';
import { type Accounts, type Tree, UnseenError } from '@hierwatch/linux';
import type { Line } from '../line.ts';
import type { Behaviour } from '../versions.ts';
import { LeftOut, Refusal, type RefusalReason } from './refusal.ts';
import { notADirectory, resolve } from './resolve.ts';
import { isSafeStep } from './safe-path.ts';
import { type Node, VirtualTree } from './virtual-tree.ts';

export interface PlanOptions {
  /** For the names in ACLs. Read from the tree if not given. */
  accounts?: Accounts;
  /** Leaves out /run, /dev, /proc and /sys, however they are reached. */
  skipVolatile?: boolean;
  /** A line that matches or changes more paths than this stops there, and is unseen. */
  maxPathsPerLine?: number;
  /** The kernel's fs.protected_hardlinks, without which systemd adjusts no hard-linked file. An image counts as on. */
  protectedHardlinks?: boolean;
  /** Off by default, because a sandboxed service sees mounts as read-only that systemd-tmpfiles can write to. */
  respectsReadOnlyMounts?: boolean;
}

/** A line that systemd would not carry out on a path. */
export interface Failure {
  line: Line;
  path: Bytes;
  reason: RefusalReason;
  /** What stands in the way: the path itself, or a step towards it. */
  obstacle: Bytes;
  /** A clause that can follow "because". */
  explanation: Bytes;
  /** Whether it makes systemd-tmpfiles exit with 73. Otherwise systemd only skips the line. */
  fatal: boolean;
}

/** A line whose path exists with a different type. */
export interface TypeClash {
  line: Line;
  node: Node;
  expected: NodeType;
}

export const MAX_PATHS_PER_LINE = 50_000;
const MAX_UNSEEN = 1000;
const VOLATILE = ['/run', '/dev', '/proc', '/sys'];

/** The state of one simulated run of systemd-tmpfiles. */
export class Run {
  readonly tree: VirtualTree;
  readonly failures: Failure[] = [];
  readonly clashes: TypeClash[] = [];
  readonly unseen = new Map<Bytes, UnseenError>();
  private readonly failedLines = new Map<Line, number>();

  constructor(
    disk: Tree,
    readonly behaviour: Behaviour,
    readonly options: PlanOptions & { accounts: Accounts },
    /** Adjusts even what systemd would refuse to, which shows what the lines ask for. */
    readonly ignoresRefusals: boolean,
  ) {
    this.tree = new VirtualTree(disk, {
      leaveOut: new Set(options.skipVolatile ? VOLATILE : []),
      maxPathsPerLine: options.maxPathsPerLine ?? MAX_PATHS_PER_LINE,
      respectsReadOnlyMounts: options.respectsReadOnlyMounts ?? false,
      unseen: (problem) => this.noteUnseen(problem),
    });
  }

  /** Past a thousand places, one gap at the root stands for the rest. */
  noteUnseen(problem: UnseenError): void {
    if (this.unseen.has(problem.path)) return;
    if (this.unseen.size < MAX_UNSEEN) this.unseen.set(problem.path, problem);
    else this.unseen.set('/', new UnseenError('/', 'too-large', `More than ${MAX_UNSEEN} places could not be read.`));
  }

  /** Runs `look`. Returns undefined if it reaches a path that is left out, or an unreadable one, which is recorded. */
  observe<Result>(look: () => Result): Result | undefined {
    try {
      return look();
    } catch (error) {
      if (error instanceof UnseenError) this.noteUnseen(error);
      else if (!(error instanceof LeftOut)) throw error;
      return undefined;
    }
  }

  /** Runs one step of a line, and records a refusal as its failure. */
  attempt(line: Line, path: Bytes, step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.fail(line, path, error, !line.mayFail);
    }
  }

  fail(line: Line, path: Bytes, { reason, path: obstacle, explanation }: Refusal, fatal: boolean): void {
    const count = (this.failedLines.get(line) ?? 0) + 1;
    this.failedLines.set(line, count);
    if (count > (this.options.maxPathsPerLine ?? MAX_PATHS_PER_LINE)) return;
    this.failures.push({ line, path, reason, obstacle, explanation, fatal });
  }

  checkStep(from: Node, to: Node): void {
    if (this.ignoresRefusals || isSafeStep(from, to)) return;
    const owned = ({ path, inode }: Node): Bytes => `${path} (owned by ${this.options.accounts.userName(inode.uid)})`;
    const explanation = `systemd refuses the unsafe step from ${owned(from)} to ${owned(to)}`;
    throw new Refusal('unsafe-transition', to.path, explanation);
  }

  /** Resolves a path as systemd does before it changes something. */
  open(path: Bytes, follow: boolean): Node {
    refuseDotDot(path);
    return this.resolveSafely(path, follow);
  }

  /** Like {@link open}, but the path may hold `..`. */
  resolveSafely(path: Bytes, follow: boolean): Node {
    return resolve(this.tree, path, {
      follow,
      checkStep: (from, to) => this.checkStep(from, to),
      stepsFromLinkDirectory: this.behaviour.checksStepsFromLinkDirectory,
    });
  }

  /** The last step, from the parent to the name, is not checked. */
  openParent(path: Bytes): { parent: Node; name: Bytes } {
    const place = this.locateParent(path);
    if (place.parent.inode.type !== 'directory') throw notADirectory(place.parent);
    return place;
  }

  /** Like {@link openParent}, but the parent may be of any type. */
  locateParent(path: Bytes): { parent: Node; name: Bytes } {
    refuseDotDot(path);
    if (path === '/') throw new Refusal('invalid-path', path, 'the root has no parent');
    return { parent: this.open(parentPath(path), true), name: baseName(path) };
  }
}

export function refuseDotDot(path: Bytes): void {
  if (path.split('/').includes('..')) throw new Refusal('invalid-path', path, 'systemd refuses a path with ".."');
}
