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
 * has one writer at a time, so the draft can have one name, and those of killed writers do not pile up.
 */
export function writeDurably(path: string, content: string | Uint8Array): void {
  const draft = `${path}.tmp`;
  try {
    rmSync(draft, { force: true });
    writeFileSync(draft, content, { mode: 0o600, flag: 'wx' });
    sync(draft);
    renameSync(draft, path);
    sync(dirname(path));
  } catch (cause) {
    if (existsSync(draft)) rmSync(draft);
    throw new WriteError(path, cause);
  }
}
