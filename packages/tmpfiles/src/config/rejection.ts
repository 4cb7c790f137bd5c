import type { Bytes } from '@hierwatch/contracts';

/** Why systemd rejects a line. Not an Error, because a bad file throws many and none needs a stack trace. */
export class Rejection {
  constructor(readonly message: Bytes) {}
}

/** Thrown for a line that systemd skips without counting it as invalid. */
export const SKIPPED = Symbol('skipped');

const MAX_QUOTED_BYTES = 80;

export function quoted(word: Bytes): Bytes {
  return `"${word.length > MAX_QUOTED_BYTES ? `${word.slice(0, MAX_QUOTED_BYTES)}...` : word}"`;
}
