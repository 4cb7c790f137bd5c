import type { Tree, UnseenError } from '@hierwatch/linux';
import type { Line, LineSet } from '../line.ts';
import { type Change, netChanges } from './changes.ts';
import { inRemovalOrder, type SiblingOrder } from './order.ts';
import { loadOtherHardLinks } from './other-names.ts';
import { RemovalLog } from './removal-log.ts';
import { RemovalOverlay } from './removal-overlay.ts';
import { Remover } from './remover.ts';
import type { Failure, PlanOptions } from './run.ts';
import { createAll, isUnpredictable, startRun } from './simulate-create.ts';

export const MAX_CHANGES = 1_000_000;

export interface RunOptions extends PlanOptions {
  create?: boolean;
  clean?: boolean;
  remove?: boolean;
  /** The moment of the run, in microseconds since 1970. */
  asOf: number;
  /** Past this many, changes are counted and not listed. */
  maxChanges?: number;
}

export interface Plan {
  /** Sorted by path. None for a path that ends as it began. */
  changes: Change[];
  totalChanges: number;
  /** Allocated bytes. A hard-linked file counts once, and only if all its names go. */
  bytesFreed: number;
  failures: Failure[];
  /** Lines that creation left out: those that depend on a credential, and `k` and `K`. */
  unpredicted: Line[];
  unseen: UnseenError[];
}

/** What varies between real runs on the same disk and lines. Tests set these. */
export interface SimulationOptions {
  /** The timestamp that changed inodes get. By default it is just before `asOf`. */
  stamp?: number;
  siblingOrder?: SiblingOrder;
}

/** What systemd-tmpfiles would change, worked out without changing anything. */
export function planRun(tree: Tree, lineSet: LineSet, options: RunOptions, simulation: SimulationOptions = {}): Plan {
  const { create, clean, remove, asOf, maxChanges = MAX_CHANGES } = options;
  const { stamp = asOf - 1, siblingOrder } = simulation;
  const run = startRun(tree, lineSet, { respectsReadOnlyMounts: true, ...options }, false);
  const removalLog = new RemovalLog(tree, maxChanges);

  if (remove || clean) {
    const remover = new Remover(run, lineSet, new RemovalOverlay(run.tree, removalLog, stamp), asOf);
    const lines = lineSet.lines.filter((line) => !line.fromCredential);
    for (const line of inRemovalOrder(lines, siblingOrder)) {
      if (remove) remover.remove(line);
      if (clean) remover.clean(line);
    }
  }
  if (create) {
    createAll(run, lineSet);
    loadOtherHardLinks(run);
  }
  return {
    ...netChanges(run, removalLog),
    bytesFreed: removalLog.bytesFreed,
    failures: run.failures,
    unpredicted: create ? lineSet.lines.filter(isUnpredictable) : [],
    unseen: [...run.unseen.values()],
  };
}
