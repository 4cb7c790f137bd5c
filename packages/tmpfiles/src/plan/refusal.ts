import type { Bytes } from '@hierwatch/contracts';

export type RefusalReason =
  | 'unsafe-transition'
  | 'wrong-type'
  | 'no-such-path'
  | 'invalid-path'
  | 'immutable'
  | 'read-only'
  | 'not-empty'
  | 'hard-link'
  | 'mount-point'
  | 'not-supported';

/** A step that systemd or the kernel would refuse. Not an Error: it is an ordinary outcome, and needs no stack. */
export class Refusal {
  constructor(
    readonly reason: RefusalReason,
    /** What stands in the way. */
    readonly path: Bytes,
    /** A clause that can follow "because". */
    readonly explanation: Bytes,
  ) {}
}

/** Runs `look`, and returns undefined if it is refused because a path does not exist. */
export function ifPresent<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch (error) {
    if (error instanceof Refusal && error.reason === 'no-such-path') return undefined;
    throw error;
  }
}

/** Thrown on reaching a place that the caller asked to leave out. */
export class LeftOut {}
