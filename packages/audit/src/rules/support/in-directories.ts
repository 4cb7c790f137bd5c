import { type Bytes, isAtOrBelow } from '@hierwatch/contracts';
import type { Entry } from '@hierwatch/linux';

/** A test of whether an entry lies below one of these. A walk asks about one directory many times in a row. */
export function inDirectories(...places: Bytes[]): (entry: Entry) => boolean {
  let lastDirectory = '';
  let lastAnswer = false;
  return ({ directory }) => {
    if (directory !== lastDirectory) {
      lastDirectory = directory;
      lastAnswer = false;
      for (const place of places) lastAnswer ||= isAtOrBelow(directory, place);
    }
    return lastAnswer;
  };
}
