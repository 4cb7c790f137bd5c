// Turns the schema's issues into one message, with the file, the line and the cause. Loaded only after a mistake.
import { closest } from 'fastest-levenshtein';
import type * as z from 'zod/mini';
import { lineOf } from './line-of.ts';
import { firstOddCharacter, isInvisible } from './odd-characters.ts';
import { FileMistake, isTable, type KeyPath, type Table, type TomlFile } from './syntax.ts';

const MAX_QUOTED_LENGTH = 60;
/** Placing an issue parses the file again, so only the first few compete for the earliest line. */
const ISSUES_PLACED = 5;
/** These addresses may hold a password, so their values are never quoted. */
const SECRET_KEYS: PropertyKey[] = ['server', 'proxy'];

function valueAt(document: Table, at: KeyPath): unknown {
  return at.reduce<unknown>((inner, key) => (inner as Record<PropertyKey, unknown> | undefined)?.[key], document);
}

function quoted(word: string): string {
  const characters = [
    ...JSON.stringify(word.length > MAX_QUOTED_LENGTH ? `${word.slice(0, MAX_QUOTED_LENGTH)}…` : word),
  ];
  const code = (character: string): string =>
    `\\u${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  return characters.map((character) => (isInvisible(character) ? code(character) : character)).join('');
}

function shown(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return 'a list';
  return isTable(value) ? 'a table' : 'a date';
}

function headingOf(at: KeyPath): string {
  return typeof at.at(-1) === 'number' ? `[[${nameOf(at.slice(0, -1))}]]` : `[${nameOf(at)}]`;
}

function nameOf(at: KeyPath): string {
  // The line tells which of several [[tables]] is meant.
  const inTable = at.slice(at.findLastIndex((key, index) => typeof key === 'number' && index < at.length - 1) + 1);
  const dotted = inTable.filter((key) => typeof key === 'string').join('.');
  return typeof at.at(-1) === 'number' ? `each item of ${dotted}` : dotted;
}

/** In a path, letters of any script are ordinary, so only an invisible character is pointed out. */
function oddCharacterHint(text: unknown): string {
  if (typeof text !== 'string') return '';
  const odd = firstOddCharacter(
    text.includes('/') ? [...text].filter(isInvisible).join('') : text.replace(/\p{Cc}/gu, ''),
  );
  return odd ? ` It holds ${odd.description}.` : '';
}

/** TOML puts a key into the table whose heading came last, which surprises whoever appends to a file. */
function misplacementHint(schema: z.ZodMiniType, document: Table, at: KeyPath): string {
  const key = String(at.at(-1));
  const { error } = schema.safeParse({ [key]: valueAt(document, at) });
  const isAboutKey = ({ path, code }: z.core.$ZodIssue): boolean => path[0] === key || code === 'unrecognized_keys';
  const fitsAtTop = at.length > 1 && !error?.issues.some(isAboutKey);
  return fitsAtTop ? ` As a top-level key, "${key}" must come before the first [table].` : '';
}

function describeIssue(document: Table, issue: z.core.$ZodIssue): { at: KeyPath; message: string } {
  const { message: wanted } = issue;
  // One string may stand for a list of one.
  const isLoneItem = issue.path.at(-1) === 0 && !Array.isArray(valueAt(document, issue.path.slice(0, -1)));
  const path = isLoneItem ? issue.path.slice(0, -1) : issue.path;
  if (issue.code === 'unrecognized_keys') {
    const [key = ''] = issue.keys;
    const where = path.length > 0 ? ` in ${headingOf(path)}` : '';
    const nearest = closest(key.slice(0, MAX_QUOTED_LENGTH).toLowerCase(), wanted.split(' '));
    const message = `unknown key ${quoted(key)}${where}; the nearest valid key is "${nearest}".${oddCharacterHint(key)}`;
    return { at: [...path, key], message };
  }
  if (issue.code === 'invalid_key' || (issue.code === 'custom' && issue.params?.isSentence))
    return { at: path, message: `${wanted}.` };

  const value = valueAt(document, path);
  if (value === undefined) return { at: path, message: `${nameOf(path)} is missing. It must be ${wanted}.` };
  const heading = wanted === 'a table' ? `, headed ${headingOf(path)}` : '';
  const given = SECRET_KEYS.includes(path[0] ?? '') ? '' : `, not ${shown(value)}`;
  return { at: path, message: `${nameOf(path)} must be ${wanted}${heading}${given}.${oddCharacterHint(value)}` };
}

/** Describes the mistake that comes first in the file. */
export function describeSchemaError(
  schema: z.ZodMiniType,
  { path, text }: TomlFile,
  document: Table,
  issues: z.core.$ZodIssue[],
): FileMistake {
  // A misspelt key is the cause of the missing one.
  const isMissing = ({ path: at }: z.core.$ZodIssue): boolean => valueAt(document, at) === undefined;
  const [first] = (issues.every(isMissing) ? issues : issues.filter((issue) => !isMissing(issue)))
    .slice(0, ISSUES_PLACED)
    .map((issue) => describeIssue(document, issue))
    .map((mistake) => ({ ...mistake, line: lineOf(text, mistake.at) }))
    .sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  if (!first) return new FileMistake(path, undefined, 'not valid.');
  return new FileMistake(path, first.line, first.message + misplacementHint(schema, document, first.at));
}
