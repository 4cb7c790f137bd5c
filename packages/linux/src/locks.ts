import { readFileSync } from 'node:fs';
import type { Entry } from './entry.ts';
import type { MountTable } from './mount-table.ts';

/** The filesystems, as "major:minor", on which each inode number is held with flock(2). */
export type Flocks = ReadonlyMap<bigint, ReadonlySet<string>>;

export function parseFlocks(content: string): Flocks {
  const flocks = new Map<bigint, Set<string>>();
  const holder = /^\d+: FLOCK +\S+ +\S+ +\S+ +([0-9a-f]+):([0-9a-f]+):(\d+) /gm;
  for (const [, major = '', minor = '', inode = ''] of content.matchAll(holder)) {
    const filesystem = `${Number.parseInt(major, 16)}:${Number.parseInt(minor, 16)}`;
    flocks.set(BigInt(inode), (flocks.get(BigInt(inode)) ?? new Set<string>()).add(filesystem));
  }
  return flocks;
}

/** Asks the kernel, since trying a lock could make its real user fail. Empty if the kernel does not say. */
export function readFlocks(): Flocks {
  try {
    return parseFlocks(readFileSync('/proc/locks', 'latin1'));
  } catch {
    return new Map();
  }
}

export function isFlocked(entry: Entry, flocks: Flocks, mounts: MountTable): boolean {
  const filesystems = flocks.size > 0 ? flocks.get(entry.inode) : undefined;
  if (!filesystems) return false;
  // Locks are listed by superblock, whose number differs from an inode's own on btrfs and overlayfs.
  return filesystems.has(entry.filesystem) || filesystems.has(mounts.holding(entry.path).filesystem);
}
