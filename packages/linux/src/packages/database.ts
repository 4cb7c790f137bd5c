import type { Bytes } from '@hierwatch/contracts';
import { UnseenError } from '../unseen.ts';

/** What one package manager knows. */
export interface PackageDatabase {
  /** `names` are all the ways to spell one path. */
  ownersOf(names: Bytes[]): Bytes[];
  /** Reads a little more of it, if it is read in steps. False once all is read. `ownersOf` reads what is left. */
  readMore?(): boolean;
  /** Set if some of it was not read, so that a path without an owner may have one after all. */
  readonly problem?: UnseenError | undefined;
}

export function unreadableDatabase(path: Bytes, why: Bytes): UnseenError {
  return new UnseenError(path, 'package-database', `The package database ${path} could not be read. ${why}`);
}

/** Never a deliberate skip: a database on a remote mount leaves the question just as open. */
export function asDatabaseProblem(error: unknown): UnseenError {
  if (!(error instanceof UnseenError)) throw error;
  return error.reason === 'package-database' ? error : unreadableDatabase(error.path, error.explanation);
}

export const MAX_LINE_BYTES = 2 ** 20;

export function forEachLine(chunks: Iterable<Bytes>, use: (line: Bytes) => void): void {
  let rest = '';
  for (const chunk of chunks) {
    const lines = (rest + chunk).split('\n');
    rest = (lines.pop() ?? '').slice(0, MAX_LINE_BYTES);
    for (const line of lines) use(line);
  }
  if (rest) use(rest);
}
