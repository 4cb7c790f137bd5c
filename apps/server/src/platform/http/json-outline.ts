// Measures a JSON text without building any object, so that one which would cost too much to parse is refused first.
import { HttpError } from './problem.ts';

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [34, 92, 44, 91, 93, 123, 125];
const MAX_DEPTH = 32;
/** A run of items is parsed at once, so these bound the objects that are alive together. */
const VALUES_PER_RUN = 5000;
const BYTES_PER_RUN = 256 * 1024;
const MAX_MEMBERS = 1000;

/** A list or an object that stands directly in the outermost one. */
export interface Member {
  start: number;
  end: number;
  /** An upper bound, like every count of values here: it counts commas and opening brackets. */
  values: number;
  items: number;
  largestItem: number;
  /** The places of commas at which it can be cut into runs of items. */
  cuts: number[];
}

export interface Outline {
  members: Member[];
  values: number;
}

export function tooManyValues(subject: string, limit: number): HttpError {
  return new HttpError(413, `${subject} holds more than the limit of ${limit} JSON values.`);
}

/** It does not check the syntax. A member that is not closed is left out. `subject` starts a sentence. */
export function outlineJson(bytes: Uint8Array, maxValues: number, subject: string): Outline {
  const members: Member[] = [];
  let member: Member | undefined;
  let [depth, values, memberFrom, itemFrom, runFrom] = [0, 0, 0, 0, 0];
  for (let at = 0; at < bytes.length; at += 1) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at += 1; at < bytes.length && bytes[at] !== QUOTE; at += 1) if (bytes[at] === BACKSLASH) at += 1;
    } else if (byte === COMMA) {
      if (++values > maxValues) throw tooManyValues(subject, maxValues);
      if (depth !== 2 || !member) continue;
      member.items += 1;
      member.largestItem = Math.max(member.largestItem, values - itemFrom);
      itemFrom = values;
      if (values - runFrom < VALUES_PER_RUN && at - (member.cuts.at(-1) ?? member.start) < BYTES_PER_RUN) continue;
      member.cuts.push(at);
      runFrom = values;
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      if (++values > maxValues) throw tooManyValues(subject, maxValues);
      if (++depth > MAX_DEPTH)
        throw new HttpError(400, `${subject} is nested deeper than the limit of ${MAX_DEPTH} levels.`);
      if (depth !== 2) continue;
      member = { start: at, end: at, values: 0, items: 1, largestItem: 0, cuts: [] };
      memberFrom = itemFrom = runFrom = values;
    } else if ((byte === CLOSE_LIST || byte === CLOSE_OBJECT) && --depth === 1 && member) {
      member.end = at + 1;
      member.values = values - memberFrom + 1;
      member.largestItem = Math.max(member.largestItem, values - itemFrom);
      if (members.push(member) > MAX_MEMBERS) {
        throw new HttpError(413, `${subject} has more than the limit of ${MAX_MEMBERS} lists and objects at its top.`);
      }
      member = undefined;
    }
  }
  return { members, values };
}
