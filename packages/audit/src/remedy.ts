export type { Remedy } from '@hierwatch/contracts';
export { remedyCommand } from './remedy/command.ts';
export { harmlessRemedy } from './remedy/harmless.ts';
