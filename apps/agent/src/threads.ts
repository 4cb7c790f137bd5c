import { availableParallelism } from 'node:os';

export const MAX_THREADS = 32;
/** Each thread costs memory, and a production host has other work for its cores. */
export const MAX_DEFAULT_THREADS = 4;

export function defaultThreads(): number {
  return Math.min(availableParallelism(), MAX_DEFAULT_THREADS);
}
