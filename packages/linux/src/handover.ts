// How a walk passes some of its work to another thread of the same process.
import type { Bytes } from '@hierwatch/contracts';
import { close, duplicate } from './syscalls.ts';

/**
 * Work in one directory, as plain data. It comes with a descriptor, so the taker resolves no path: it cannot be led
 * astray by a rename or a symlink, and meets the same permissions as the giver would have.
 */
export interface Handover {
  /** The taker closes it. */
  descriptor: number;
  path: Bytes;
  /** The number of directories above it in the walk. */
  depth: number;
  /** Subdirectories that have been visited, and are still to be entered. */
  subdirectories: { name: Bytes; memo: unknown }[];
  /** Entries that have been listed, and are still to be visited. */
  batch?: { dirents: Bytes; memo: unknown };
}

/** The other threads, as a walk sees them. */
export interface IdleWorkers {
  /** Asked at every step, between entries, so it must be quick. It may throw to end the walk. */
  wantWork(): boolean;
  /** False if none took it after all. */
  give(handover: Handover): boolean;
}

/** `work.descriptor` stays the caller's. False if the work does too. */
export function handOver(idleWorkers: IdleWorkers, work: Handover): boolean {
  const descriptor = duplicate(work.descriptor);
  if (descriptor < 0) return false;
  if (idleWorkers.give({ ...work, descriptor })) return true;
  close(descriptor);
  return false;
}
