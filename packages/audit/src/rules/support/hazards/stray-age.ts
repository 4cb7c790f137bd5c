import type { Bytes } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';

const UNIT = '(?:s|sec|seconds?|m|min|minutes?|h|hr|hours?|d|days?|w|weeks?|M|months?|y|years?)';
const AGE = new RegExp(`^~?(?:[abcmABCM]+:)?(?:0|(?:\\d+(?:\\.\\d+)?${UNIT})+)$`);
const LONGEST_LIKELY_AGE = 64;

/** The seventh field of a line that cleans and takes no argument, less any comment. */
export function strayWords({ type, words }: Line): Bytes {
  if (!'dDevqQx'.includes(type)) return '';
  return (words[6] ?? '').slice(0, LONGEST_LIKELY_AGE).replace(/#.*/, '').trim();
}

/** The valid age that a person meant by these words, if they read as one. */
export function meantAge(words: Bytes): Bytes | undefined {
  const age = words
    .replace(/[ \t"']/g, '')
    .replace(/(?<=\d)(?:[a-z]{2,}|[DHWY])/gi, (unit) => unit.toLowerCase().replace(/^(sec|min|hr)s$/, '$1'));
  return AGE.test(age) ? age : undefined;
}
