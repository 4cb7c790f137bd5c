import type { Bytes } from '@hierwatch/contracts';
import type { Facts } from '../../rule.ts';
import { describeAge } from './ages.ts';
import { placeOf } from './tmpfiles-comparison.ts';

/** For a socket or FIFO that is in use: a sentence if tmpfiles.d cleanup will remove it, and otherwise nothing. */
export function cleanupWarning(path: Bytes, { tmpfiles, tmpfilesQueries, nestedAt }: Facts): Bytes {
  const line = nestedAt === undefined ? tmpfilesQueries.cleanerOf(tmpfiles.config.timer, path) : undefined;
  if (!line?.age) return '';
  return ` Cleanup cannot tell that it is in use, and will remove it after ${describeAge(line.age.microseconds)} (${placeOf(line)}).`;
}
