import { type Bytes, compareBytes } from '@hierwatch/contracts';
import type { Tree, UnseenError } from '@hierwatch/linux';
import type { LineSet } from '../line.ts';
import { type Drift, findDrift } from './drift.ts';
import { findMissing, type Missing } from './missing.ts';
import type { PlanOptions } from './run.ts';
import { TreeViews } from './tree-views.ts';

export interface Comparison {
  missing: Missing[];
  drift: Drift[];
  unseen: UnseenError[];
}

function byPath(a: { path: Bytes }, b: { path: Bytes }): number {
  return compareBytes(a.path, b.path);
}

/** Where the disk differs from the end state of all lines together, in anything but content. */
export function compareWithDisk(tree: Tree, lineSet: LineSet, options: PlanOptions = {}): Comparison {
  const views = new TreeViews(tree, lineSet, options);
  const missing = findMissing(views).sort(byPath);
  const drift = findDrift(views).sort(byPath);
  return { missing, drift, unseen: views.unseen };
}
