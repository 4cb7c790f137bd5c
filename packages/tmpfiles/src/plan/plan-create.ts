import type { Tree, UnseenError } from '@hierwatch/linux';
import type { Line, LineSet } from '../line.ts';
import { carryOut, isUnpredictable } from './carry-out.ts';
import { type Change, netChanges } from './changes.ts';
import type { Failure, PlanOptions } from './run.ts';

export interface CreatePlan {
  /** None for a path that ends as it began. Of a hard-linked file, only the names that some line reaches are listed. */
  changes: Change[];
  failures: Failure[];
  /** Lines that were left out: those that depend on a credential, and `k` and `K`. */
  unpredicted: Line[];
  unseen: UnseenError[];
}

/** What `systemd-tmpfiles --create` would change, worked out without changing anything. */
export function planCreate(tree: Tree, lineSet: LineSet, options: PlanOptions = {}): CreatePlan {
  const run = carryOut(tree, lineSet, options, false);
  const changes = netChanges(run);
  const unpredicted = lineSet.lines.filter(isUnpredictable);
  return { changes, failures: run.failures, unpredicted, unseen: [...run.unseen.values()] };
}
