export type { Progress } from './engine/audit-walk.ts';
export { serveMountScan } from './engine/serve-mount-scan.ts';
export { serveThread } from './engine/threads/serve-thread.ts';
export { type ExplainOptions, explain } from './explain/explain.ts';
export type { Explanation } from './explain/explanation.ts';
export { readHostFacts } from './host-facts.ts';
export type { GivenPolicy } from './policy/plan.ts';
export { type ScanOptions, scan } from './scan.ts';
export { planTmpfiles } from './tmpfiles-plan.ts';
