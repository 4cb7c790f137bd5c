import type { LineType } from '../line.ts';

/** Types whose path is taken literally. systemd keeps them in one table, and the glob types in another. */
export function isPlainType(type: LineType): boolean {
  return 'fdDvqQpLcbC'.includes(type);
}

/** Types that own their path: if two such lines in one table differ, the later one is dropped. */
export function isOwningType(type: LineType): boolean {
  return isPlainType(type) || 'wexXrR'.includes(type);
}
