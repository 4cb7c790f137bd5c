import type { Bytes } from '@hierwatch/contracts';
import { Accounts, type Tree, type UnseenError } from '@hierwatch/linux';
import type { Line, LineSet } from '../line.ts';
import { BootRemovals } from './boot-removals.ts';
import { carryOut } from './carry-out.ts';
import type { Failure, PlanOptions, Run } from './run.ts';
import type { Node } from './virtual-tree.ts';

const HINDRANCES = new Set(['unsafe-transition', 'immutable', 'hard-link']);

/** Three views of one tree: as it is, as the lines ask for it, and as systemd would really leave it. */
export class Outlook {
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
    this.now = carryOut(tree, { ...lineSet, lines: [] }, options, false);
    this.real = carryOut(tree, lineSet, options, false);
    const isHindered = this.real.failures.some(({ reason }) => HINDRANCES.has(reason));
    this.wanted = isHindered ? carryOut(tree, lineSet, options, true) : this.real;
    this.removals = new BootRemovals(tree, lineSet.lines);
    for (const failure of this.real.failures) {
      const ofLine = this.failures.get(failure.line) ?? new Map<Bytes, Failure>();
      this.failures.set(failure.line, ofLine.set(failure.path, failure));
    }
  }

  /** Why a line fails at a path. One that names the path through a symlink is known by its only failure. */
  failureOf(line: Line, path: Bytes): Failure | undefined {
    const ofLine = this.failures.get(line);
    return ofLine?.get(path) ?? (ofLine?.size === 1 ? [...ofLine.values()][0] : undefined);
  }

  get unseen(): UnseenError[] {
    return [...new Map([...this.now.unseen, ...this.wanted.unseen, ...this.real.unseen]).values()];
  }
}

/** Whether root alone can swap what is in a directory on disk, so that a command aimed there cannot be misled. */
export function isTrusted(directory: Node | undefined): boolean {
  for (let each = directory; each; each = each.parent) {
    const stat = each.inode.origin?.stat;
    if (stat?.uid !== 0 || (stat.mode & 0o022) !== 0) return false;
  }
  return true;
}
