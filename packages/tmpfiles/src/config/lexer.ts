import { type Bytes, toBytes } from '@hierwatch/contracts';
import { Rejection } from './rejection.ts';

const FIELD_COUNT = 6;
// One ending is any run of CR, LF and NUL in which none repeats and nothing follows NUL.
const LINE_ENDING = /(?:\r\n?|\n\r?)\0?|\0/;
const ESCAPE = /([abfnrtvs\\"'])|x([0-9a-fA-F]{2})|([0-3][0-7]{2})|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})/y;
const NAMED_ESCAPES: Record<string, Bytes> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  s: ' ',
};

function isBlank(byte: Bytes | undefined): boolean {
  return byte === ' ' || byte === '\t';
}

/** The lines that are neither empty nor comments, trimmed, with their numbers. */
export function* significantLines(content: Bytes): Generator<{ number: number; text: Bytes }> {
  for (const [index, raw] of content.split(LINE_ENDING).entries()) {
    let [start, end] = [0, raw.length];
    while (isBlank(raw[start])) start++;
    while (end > start && isBlank(raw[end - 1])) end--;
    if (end > start && raw[start] !== '#') yield { number: index + 1, text: raw.slice(start, end) };
  }
}

function encodeCodePoint(code: number): Bytes {
  const isSurrogate = code >= 0xd800 && code <= 0xdfff;
  if (isSurrogate) return String.fromCharCode(0xed, 0x80 | ((code >> 6) & 0x3f), 0x80 | (code & 0x3f));
  return toBytes(String.fromCodePoint(code));
}

function isCharacter(code: number): boolean {
  const isReserved = (code >= 0xd800 && code <= 0xdfff) || (code >= 0xfdd0 && code <= 0xfdef);
  return code <= 0x10ffff && !isReserved && (code & 0xfffe) !== 0xfffe;
}

/** Reads the C escape whose backslash is just before `start`. */
function readEscape(text: Bytes, start: number, place: string): { bytes: Bytes; end: number } {
  ESCAPE.lastIndex = start;
  const [, named, hex, octal, short, long] = ESCAPE.exec(text) ?? [];
  const end = ESCAPE.lastIndex;
  if (named) return { bytes: NAMED_ESCAPES[named] ?? named, end };
  const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(hex ?? short ?? long ?? '0', 16);
  if (code === 0 || (long && !isCharacter(code))) {
    throw new Rejection(`A backslash in ${place} starts no valid escape.`);
  }
  return { bytes: hex || octal ? String.fromCharCode(code) : encodeCodePoint(code), end };
}

export function unescapeArgument(argument: Bytes): Bytes {
  let result = '';
  let position = 0;
  for (let slash = argument.indexOf('\\'); slash >= 0; slash = argument.indexOf('\\', position)) {
    const { bytes, end } = readEscape(argument, slash + 1, 'the argument');
    result += argument.slice(position, slash) + bytes;
    position = end;
  }
  return result + argument.slice(position);
}

/** Splits a trimmed line into up to six unquoted fields, and then the raw rest. */
export function splitWords(text: Bytes, escapesInFields: boolean): Bytes[] {
  const words: Bytes[] = [];
  let position = 0;
  while (position < text.length && words.length < FIELD_COUNT) {
    let word = '';
    let quote: Bytes | undefined;
    while (position < text.length && (quote || !isBlank(text[position]))) {
      const byte = text.charAt(position++);
      if (byte === '\\') {
        if (position === text.length) throw new Rejection('The line ends in a backslash, but lines cannot be joined.');
        const { bytes, end } = escapesInFields
          ? readEscape(text, position, `field ${words.length + 1}`)
          : { bytes: text.charAt(position), end: position + 1 };
        word += bytes;
        position = end;
      } else if (byte === quote) quote = undefined;
      else if (!quote && (byte === '"' || byte === "'")) quote = byte;
      else word += byte;
    }
    if (quote) throw new Rejection(`A quote (${quote}) in field ${words.length + 1} is never closed.`);
    words.push(word);
    while (isBlank(text[position])) position++;
  }
  if (position < text.length) words.push(text.slice(position));
  return words;
}

export function isSet(word: Bytes | undefined): word is Bytes {
  return word !== undefined && word !== '' && word !== '-';
}
