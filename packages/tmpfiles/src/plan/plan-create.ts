import type { Tree } from '@hierwatch/linux';
import type { LineSet } from '../line.ts';
import { type Plan, planRun } from './plan-run.ts';
import type { PlanOptions } from './run.ts';

export type CreatePlan = Omit<Plan, 'totalChanges' | 'bytesFreed'>;

/** What `systemd-tmpfiles --create` would change, which does not depend on the time. */
export function planCreate(tree: Tree, lineSet: LineSet, options: PlanOptions = {}): CreatePlan {
  const { changes, failures, unpredicted, unseen } = planRun(tree, lineSet, { ...options, create: true, asOf: 0 });
  return { changes, failures, unpredicted, unseen };
}
