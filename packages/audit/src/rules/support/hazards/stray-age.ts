// Reads an age that stands where systemd does not look for one.
import type { Bytes } from '@hierwatch/contracts';
import type { Line } from '@hierwatch/tmpfiles';

const UNIT =
  '(?:us|usec|\xc2\xb5s|\xce\xbcs|ms|msec|s|sec|seconds?|m|min|minutes?|h|hr|hours?|d|days?|w|weeks?|M|months?|y|years?)';
const NUMBER = '\\+?(?:\\d+(?:\\.\\d+)?|\\.\\d+)';
/** The last number may go without a unit, and then means seconds. */
const AGE = new RegExp(`^~?(?:[abcmABCM]+:)?(?:${NUMBER}${UNIT})*${NUMBER}${UNIT}?$`);
const LONGEST_LIKELY_AGE = 64;

/** What follows the sixth field of a line that cleans and takes no argument, less any comment and spare dashes. */
export function strayWords({ type, words }: Line): Bytes {
  if (!'dDevqQxX'.includes(type)) return '';
  const text = (words[6] ?? '').slice(0, LONGEST_LIKELY_AGE).replace(/#.*/, '');
  return text
    .split(/[ \t]+/)
    .filter((word) => word && word !== '-')
    .join(' ');
}

/** The valid age that a person meant by these words, if they read as one. */
export function meantAge(words: Bytes): Bytes | undefined {
  // Two numbers in a row are not one age.
  if (/\d \d/.test(words)) return undefined;
  const age = words
    .replace(/[ "']/g, '')
    .replace(/(?<=\d)(?:[a-z]{2,}|[DHWY])/gi, (unit) => unit.toLowerCase().replace(/^(sec|min|hr)s$/, '$1'));
  return AGE.test(age) ? age : undefined;
}
