import { readFileSync } from 'node:fs';

/** The running kernel's, whatever root is audited. Undefined if it cannot be read. */
export function readBootId(): string | undefined {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim() || undefined;
  } catch {
    return undefined;
  }
}
