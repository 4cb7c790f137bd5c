// Wildcard patterns as glibc reads them in the C locale, where a character is a byte.
import type { Bytes } from '@hierwatch/contracts';

const STAR = Symbol('*');
/** A literal byte, `*`, or a table of the bytes that `?` or a bracket expression accepts. */
type Token = Bytes | typeof STAR | Uint8Array;

/** The pattern for one path component. */
export interface Segment {
  tokens: Token[];
  /** The only name that it matches, if it has no wildcard. */
  literal: Bytes | undefined;
}

const ANY_BYTE = new Uint8Array(256).fill(1);
const NO_BYTE = new Uint8Array(256);
const CLASSES = new Map<string, RegExp>([
  ['alnum', /[0-9A-Za-z]/],
  ['alpha', /[A-Za-z]/],
  ['blank', /[ \t]/],
  ['cntrl', /[^ -~\x80-\xff]/],
  ['digit', /[0-9]/],
  ['graph', /[!-~]/],
  ['lower', /[a-z]/],
  ['print', /[ -~]/],
  ['punct', /[!-/:-@[-`{-~]/],
  ['space', /[ \t-\r]/],
  ['upper', /[A-Z]/],
  ['xdigit', /[0-9A-Fa-f]/],
]);
// A named class, an equivalence class, or a byte (plain, escaped or as [.c.]) that may start a range.
const MEMBER = /\[:([a-y]*):\]|\[=(.)=\]|(?:\[\.(.)\.\]|\\?(.))(?:-(?!\])(?:\[\.(.)\.\]|\\?(.)))?/sy;

/** Reads the bracket expression whose `[` is just before `start`. Undefined if it is never closed. */
function readBracket(pattern: Bytes, start: number): { accepts: Uint8Array; end: number } | undefined {
  const negated = pattern[start] === '!' || pattern[start] === '^';
  const first = negated ? start + 1 : start;
  const accepts = new Uint8Array(256);
  let position = first;
  // glibc gives up at an unknown class, so only the members before it can match.
  let givenUp = false;
  while (position === first || pattern[position] !== ']') {
    MEMBER.lastIndex = position;
    const member = MEMBER.exec(pattern);
    if (!member) return undefined;
    position = MEMBER.lastIndex;
    if (givenUp) continue;
    if (member[1] === undefined) {
      const low = member[2] ?? member[3] ?? member[4] ?? '';
      accepts.fill(1, low.charCodeAt(0), (member[5] ?? member[6] ?? low).charCodeAt(0) + 1);
      continue;
    }
    const members = CLASSES.get(member[1]);
    givenUp = !members;
    for (let byte = 0; byte < 128; byte++) if (members?.test(String.fromCharCode(byte))) accepts[byte] = 1;
  }
  if (!negated) return { accepts, end: position + 1 };
  return { accepts: givenUp ? NO_BYTE : accepts.map((bit) => 1 - bit), end: position + 1 };
}

export function compilePattern(pattern: Bytes): Segment[] {
  let tokens: Token[] = [];
  const components = [tokens];
  const lastClosing = pattern.lastIndexOf(']');
  for (let position = 0; position < pattern.length; ) {
    const byte = pattern.charAt(position++);
    const bracket = byte === '[' && position < lastClosing ? readBracket(pattern, position) : undefined;
    let token: Token = byte;
    if (bracket) [token, position] = [bracket.accepts, bracket.end];
    else if (byte === '*') token = STAR;
    else if (byte === '?') token = ANY_BYTE;
    else if (byte === '\\') token = pattern[position++] ?? NO_BYTE;

    if (token === '/') {
      tokens = [];
      components.push(tokens);
    } else tokens.push(token);
  }
  return components.map((all) => ({
    tokens: all,
    literal: all.every((token) => typeof token === 'string') ? all.join('') : undefined,
  }));
}

/** Only the latest `*` is ever retried, so the time is at most the product of the two lengths. */
export function matchesName({ tokens, literal }: Segment, name: Bytes): boolean {
  if (literal !== undefined) return literal === name;
  if (name[0] === '.' && tokens[0] !== '.') return false;
  let next = 0;
  let star = -1;
  let starEnd = 0;
  for (let position = 0; position < name.length; ) {
    const token = tokens[next];
    if (token === STAR) {
      star = next++;
      starEnd = position;
    } else if (typeof token === 'string' ? token === name[position] : token?.[name.charCodeAt(position)]) {
      next++;
      position++;
    } else if (star >= 0) {
      next = star + 1;
      position = ++starEnd;
    } else return false;
  }
  while (tokens[next] === STAR) next++;
  return next === tokens.length;
}

/** Whether a line's pattern shields a path from cleanup: fnmatch(3) with FNM_PATHNAME and FNM_PERIOD. No braces. */
export function matchesShield(pattern: Bytes, path: Bytes): boolean {
  const segments = compilePattern(pattern);
  const names = path.split('/');
  return segments.length === names.length && segments.every((segment, at) => matchesName(segment, names[at] ?? ''));
}
