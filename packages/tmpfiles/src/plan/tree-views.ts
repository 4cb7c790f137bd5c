import type { Bytes } from '@hierwatch/contracts';
import { Accounts, type Tree, type UnseenError } from '@hierwatch/linux';
import type { Line, LineSet } from '../line.ts';
import { BootRemovals } from './boot-removals.ts';
import type { Failure, PlanOptions, Run } from './run.ts';
import { simulateCreate } from './simulate-create.ts';
import type { Node } from './virtual-tree.ts';

const IGNORABLE_REFUSALS = new Set(['unsafe-transition', 'immutable', 'hard-link']);

/** Three views of one tree: as it is, as the lines ask for it, and as systemd would really leave it. */
export class TreeViews {
  readonly now: Run;
  readonly wanted: Run;
  readonly real: Run;
  readonly removals: BootRemovals;
  private readonly failures = new Map<Line, Map<Bytes, Failure>>();

  constructor(
    tree: Tree,
    readonly lineSet: LineSet,
    given: PlanOptions,
  ) {
    const options = { ...given, accounts: given.accounts ?? new Accounts(tree) };
    this.now = simulateCreate(tree, { ...lineSet, lines: [] }, options, false);
    this.real = simulateCreate(tree, lineSet, options, false);
    const wasRefused = this.real.failures.some(({ reason }) => IGNORABLE_REFUSALS.has(reason));
    this.wanted = wasRefused ? simulateCreate(tree, lineSet, options, true) : this.real;
    this.removals = new BootRemovals(tree, lineSet.lines);
    for (const failure of this.real.failures) {
      const ofLine = this.failures.get(failure.line) ?? new Map<Bytes, Failure>();
      this.failures.set(failure.line, ofLine.set(failure.path, failure));
    }
  }

  /** Why a line fails at a path. A line's only failure matches any path, since the line may go through a symlink. */
  failureOf(line: Line, path: Bytes): Failure | undefined {
    const ofLine = this.failures.get(line);
    return ofLine?.get(path) ?? (ofLine?.size === 1 ? [...ofLine.values()][0] : undefined);
  }

  get unseen(): UnseenError[] {
    return [...new Map([...this.now.unseen, ...this.wanted.unseen, ...this.real.unseen]).values()];
  }
}

/** Whether only root can replace the entries of a directory, so that no user can redirect a fix command. */
export function isTrusted(directory: Node | undefined): boolean {
  for (let each = directory; each; each = each.parent) {
    const stat = each.inode.origin?.stat;
    if (stat?.uid !== 0 || (stat.mode & 0o022) !== 0) return false;
  }
  return true;
}
