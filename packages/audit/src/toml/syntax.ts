// Parses TOML text, and explains a syntax error in words.
import { parse, TomlError } from 'smol-toml';
import { firstOddCharacter, isCodeFence } from './odd-characters.ts';

export interface TomlFile {
  /** How messages name it. */
  path: string;
  text: string;
}

/** Its message is "FILE:LINE: cause". */
export class FileMistake extends Error {
  constructor(
    path: string,
    readonly line: number | undefined,
    readonly reason: string,
    column?: number,
  ) {
    super(`${[path, line, column].filter(Boolean).join(':')}: ${reason}`);
  }
}

export type Table = Record<string, unknown>;

/** The keys and list positions that lead to a value. */
export type KeyPath = PropertyKey[];

/** Any character may stand in these, so they are not searched for odd ones. */
const STRING_OR_COMMENT = /""".*?"""|'''.*?'''|"(?:[^"\\\n]|\\[^\n])*"|'[^'\n]*'|#[^\n]*/gs;

export function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

function describeSyntaxError({ path, text }: TomlFile, { line, column, message }: TomlError): FileMistake {
  const source = text.split('\n')[line - 1] ?? '';
  if (isCodeFence(source))
    return new FileMistake(path, line, 'this line is a Markdown code fence; delete it, and the other one.');

  // The parser may stop a little before or after the odd character, so search up to the end of that line.
  const syntax = text.replace(STRING_OR_COMMENT, (skipped) =>
    skipped.replace(/[^\p{Cc}]/gu, (each) => ' '.repeat(each.length)),
  );
  const odd = firstOddCharacter(syntax.split('\n', line).join('\n'));
  if (odd) {
    const before = text.slice(0, odd.index).split('\n');
    return new FileMistake(path, before.length, `this is ${odd.description}.`, [...(before.at(-1) ?? '')].length + 1);
  }
  const cause = message.split('\n', 1)[0]?.replace(/^Invalid TOML document: /, '');
  return new FileMistake(path, line, `not valid TOML: ${cause}${hintFor(source)}.`, column);
}

/** The mistakes of someone who is used to YAML, INI or shell files. */
function hintFor(line: string): string {
  if (/^\s*(;|\/\/)/.test(line)) return '. A comment starts with #';
  if (/^\s*[\w.-]+\s*:/.test(line)) return '. Write key = value, with no colon';
  if (/^\s*[\w.-]+\s*=\s*(true|false|yes|no|on|off)\s*$/i.test(line) && !/true|false/.test(line))
    return '. Write true or false, in lower case';
  if (/^\s*[\w.-]+\s*=\s*(?!true|false)\d*[a-z/][^"']*$/i.test(line)) return '. Put text in quotes';
  if (/=\s*0\d+\s*(#|$)/.test(line)) return '. Put a mode in quotes, as in "0640"';
  return '';
}

export function parseToml(file: TomlFile): Table {
  try {
    return parse(file.text);
  } catch (error) {
    if (error instanceof TomlError) throw describeSyntaxError(file, error);
    throw error;
  }
}
