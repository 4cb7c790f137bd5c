import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { type Bytes, escapeBytes } from '@hierwatch/contracts';

const { EACCES, EPERM, ENOENT, ENOTDIR, ELOOP, ENAMETOOLONG } = constants.errno;

/** A place that could not be seen, which is never the same as one that does not exist. */
export class UnseenError extends Error {
  constructor(
    readonly path: Bytes,
    /** A gap's or skip's `reason` in the report. */
    readonly reason: string,
    readonly explanation: Bytes,
    /** Left out on purpose, as a remote mount is: a skip and no gap. */
    readonly deliberate = false,
  ) {
    super(`${escapeBytes(path)}: ${escapeBytes(explanation)}`);
  }
}

export function describeErrno(minusErrno: number): string {
  return getSystemErrorMap().get(minusErrno)?.[1] ?? `error ${-minusErrno}`;
}

export function unseenByErrno(path: Bytes, minusErrno: number): UnseenError {
  const reason = minusErrno === -EACCES || minusErrno === -EPERM ? 'permission-denied' : 'read-error';
  return new UnseenError(path, reason, `Could not be read: ${describeErrno(minusErrno)}.`);
}

/** The entry is not there, or no longer what it was a moment ago. */
export function meansAbsent(minusErrno: number): boolean {
  return [ENOENT, ENOTDIR, ELOOP, ENAMETOOLONG].includes(-minusErrno);
}

/** For a look whose failure costs nothing, or is reported by another part of the scan. */
export function ifSeen<Value>(look: () => Value): Value | undefined {
  try {
    return look();
  } catch (error) {
    if (error instanceof UnseenError) return undefined;
    throw error;
  }
}
