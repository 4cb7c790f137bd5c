import { readFileSync } from 'node:fs';
import type { Bytes } from '@hierwatch/contracts';

/** The absolute paths in /proc/net/unix, whose eighth column is the name that a socket was bound with. */
export function parseBoundSockets(content: Bytes): Set<Bytes> {
  return new Set(Array.from(content.matchAll(/^(?:\S+ +){7}(\/[^\n]*)/gm), ([, path]) => path as Bytes));
}

/** The socket paths that a process in this network namespace has bound; undefined if the kernel does not say. */
export function readBoundSockets(): Set<Bytes> | undefined {
  try {
    return parseBoundSockets(readFileSync('/proc/net/unix', 'latin1'));
  } catch {
    return undefined;
  }
}
