export type { Action, Change } from './changes.ts';
export { type Comparison, compareWithDisk } from './compare.ts';
export type { Drift } from './drift.ts';
export type { InodeState } from './inode.ts';
export type { Missing } from './missing.ts';
export { type CreatePlan, planCreate } from './plan-create.ts';
export { MAX_CHANGES, type Plan, planRun, type RunOptions } from './plan-run.ts';
export { type Failure, MAX_PATHS_PER_LINE, type PlanOptions } from './run.ts';
