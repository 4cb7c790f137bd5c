import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describeError } from '../errors.ts';

/** Names the file and the cause, such as a full disk. */
export class WriteError extends Error {
  constructor(path: string, cause: unknown) {
    super(`Cannot write ${path}: ${describeError(cause)}.`, { cause });
  }
}

function sync(path: string): void {
  const descriptor = openSync(path, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Replaces a private file so that after a crash it holds either all of the old content or all of the new. Each file
 * has one writer at a time, so the temporary file has a fixed name, and killed writers leave at most one behind.
 */
export function writeDurably(path: string, content: string | Uint8Array): void {
  const temporary = `${path}.tmp`;
  try {
    rmSync(temporary, { force: true });
    writeFileSync(temporary, content, { mode: 0o600, flag: 'wx' });
    sync(temporary);
    renameSync(temporary, path);
    sync(dirname(path));
  } catch (cause) {
    if (existsSync(temporary)) rmSync(temporary);
    throw new WriteError(path, cause);
  }
}
