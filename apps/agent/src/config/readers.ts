// Checks of single TOML values. A schema library would take longer to load than a small scan takes to run.
import { closest } from 'fastest-levenshtein';

/** The keys and list positions that lead to a value. */
export type KeyPath = (string | number)[];

export type Reader<Value> = (value: unknown, at: KeyPath) => Value;

export class BadValue extends Error {
  constructor(
    readonly at: KeyPath,
    message: string,
  ) {
    super(message);
  }
}

const MAX_QUOTED_LENGTH = 60;
const UNIT_SECONDS = { 's sec second': 1, 'm min minute': 60, 'h hr hour': 3600, 'd day': 86_400, 'w week': 604_800 };
const UNITS = new Map(
  Object.entries(UNIT_SECONDS).flatMap(([names, size]) => names.split(' ').map((name) => [name, size] as const)),
);

export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

function quoted(word: string): string {
  return JSON.stringify(word.length > MAX_QUOTED_LENGTH ? `${word.slice(0, MAX_QUOTED_LENGTH)}…` : word);
}

function shown(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return 'a list';
  return isTable(value) ? 'a table' : 'a date';
}

function nameOf(at: KeyPath): string {
  const dotted = at.filter((key) => typeof key === 'string').join('.');
  return typeof at.at(-1) === 'number' ? `each item of ${dotted}` : dotted;
}

export function wrongValue(value: unknown, at: KeyPath, wanted: string): BadValue {
  return new BadValue(at, `${nameOf(at)} must be ${wanted}, not ${shown(value)}`);
}

function unknownKey(key: string, at: KeyPath, known: readonly string[]): BadValue {
  const where = at.length > 0 ? ` in [${nameOf(at)}]` : '';
  const nearest = closest(key.slice(0, MAX_QUOTED_LENGTH).toLowerCase(), known);
  return new BadValue([...at, key], `unknown key ${quoted(key)}${where}; the nearest valid key is "${nearest}"`);
}

export const text: Reader<string> = (value, at) => {
  if (typeof value !== 'string') throw wrongValue(value, at, 'text in quotes');
  return value;
};

export const flag: Reader<boolean> = (value, at) => {
  if (typeof value !== 'boolean') throw wrongValue(value, at, 'true or false, without quotes');
  return value;
};

export function wholeNumber(least: number, most: number): Reader<number> {
  return (value, at) => {
    if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
    throw wrongValue(value, at, `a whole number from ${least} to ${most}, without quotes`);
  };
}

export function choice<Word extends string>(words: readonly Word[]): Reader<Word> {
  return (value, at) => {
    const word = words.find((each) => each === value);
    if (word === undefined) throw wrongValue(value, at, `one of ${words.map(quoted).join(', ')}`);
    return word;
  };
}

/** NaN unless it is a run of whole numbers, each with a unit. */
function secondsIn(span: string): number {
  const term = /\s*(\d+)\s*([a-z]+)\s*/gy;
  if (span === '' || span.replace(term, '') !== '') return Number.NaN;
  return [...span.matchAll(term)].reduce(
    (sum, [, count, unit = '']) => sum + Number(count) * (UNITS.get(unit.replace(/(?<=..)s$/, '')) ?? Number.NaN),
    0,
  );
}

/** Gives seconds. */
export function duration(least: string, most = '36500d'): Reader<number> {
  return (value, at) => {
    const seconds = typeof value === 'string' ? secondsIn(value) : Number.NaN;
    if (Number.isNaN(seconds)) throw wrongValue(value, at, 'a duration in s, m, h, d or w, such as "30d" or "1h 30m"');
    if (seconds < secondsIn(least) || seconds > secondsIn(most)) throw wrongValue(value, at, `${least} to ${most}`);
    return seconds;
  };
}

export function listOf<Item>(read: Reader<Item>): Reader<Item[]> {
  return (value, at) => {
    if (!Array.isArray(value)) throw wrongValue(value, at, 'a list in [brackets]');
    return value.map((item, index) => read(item, [...at, index]));
  };
}

function entriesOf(value: unknown, at: KeyPath): [string, unknown][] {
  if (!isTable(value)) throw wrongValue(value, at, `a table, headed [${nameOf(at)}]`);
  return Object.entries(value);
}

/** A table whose values are all of one kind. Without `known`, it takes any key. */
export function mapOf<Value>(read: Reader<Value>, known?: readonly string[]): Reader<Record<string, Value>> {
  return (value, at) =>
    Object.fromEntries(
      entriesOf(value, at).map(([key, inner]) => {
        if (known && !known.includes(key)) throw unknownKey(key, at, known);
        return [key, read(inner, [...at, key])];
      }),
    );
}

/** For each field of the result, its key in the file and its check. */
export type Rows<Shape> = { [Field in keyof Shape]-?: [key: string, read: Reader<NonNullable<Shape[Field]>>] };

/** A table of fixed keys, each of them optional. */
export function table<Shape extends object>(rows: Rows<Shape>): Reader<Partial<Shape>> {
  const entries = Object.entries(rows) as [string, [string, Reader<unknown>]][];
  const byKey = new Map(entries.map(([field, [key, read]]) => [key, { field, read }]));
  return (value, at) =>
    Object.fromEntries(
      entriesOf(value, at).map(([key, inner]) => {
        const row = byKey.get(key);
        if (!row) throw unknownKey(key, at, [...byKey.keys()]);
        return [row.field, row.read(inner, [...at, key])];
      }),
    ) as Partial<Shape>;
}
