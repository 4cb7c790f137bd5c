import { createHash } from 'node:crypto';

/** Returns a whole number from 0 up to, but not including, `limit`. */
export type Random = (limit: number) => number;

/** The same seed gives the same numbers. */
export function seededRandom(seed: string): Random {
  let drawn = 0;
  return (limit) => createHash('sha256').update(`${seed} ${drawn++}`).digest().readUInt32BE() % limit;
}
