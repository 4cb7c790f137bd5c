// Parses TOML text, and explains a syntax error in words.
import { parse, TomlError } from 'smol-toml';
import { firstOddCharacter, isCodeFence } from '../odd-characters.ts';
import type { ConfigFile } from './files.ts';

export type Table = Record<string, unknown>;

/** The keys and list positions that lead to a value. */
export type KeyPath = PropertyKey[];

/** Any character may stand in these, so they are not searched for odd ones. */
const STRING_OR_COMMENT = /""".*?"""|'''.*?'''|"(?:[^"\\\n]|\\[^\n])*"|'[^'\n]*'|#[^\n]*/gs;

export function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

function describeSyntaxError(text: string, { line, column, message }: TomlError): string {
  const source = text.split('\n')[line - 1] ?? '';
  if (isCodeFence(source)) return `${line}: this line is a Markdown code fence; delete it, and the other one`;

  // The parser may stop a little before or after the odd character, so search up to the end of that line.
  const syntax = text.replace(STRING_OR_COMMENT, (skipped) =>
    skipped.replace(/[^\p{Cc}]/gu, (each) => ' '.repeat(each.length)),
  );
  const odd = firstOddCharacter(syntax.split('\n', line).join('\n'));
  if (odd) {
    const before = text.slice(0, odd.index).split('\n');
    return `${before.length}:${[...(before.at(-1) ?? '')].length + 1}: this is ${odd.description}`;
  }
  const cause = message.split('\n', 1)[0]?.replace(/^Invalid TOML document: /, '');
  return `${line}:${column}: not valid TOML: ${cause}${hintFor(source)}`;
}

/** The mistakes of someone who is used to YAML, INI or shell files. */
function hintFor(line: string): string {
  if (/^\s*(;|\/\/)/.test(line)) return '. A comment starts with #';
  if (/^\s*[\w.-]+\s*:/.test(line)) return '. Write key = value, with no colon';
  if (/^\s*[\w.-]+\s*=\s*(true|false|yes|no|on|off)\s*$/i.test(line) && !/true|false/.test(line))
    return '. Write true or false, in lower case';
  if (/^\s*[\w.-]+\s*=\s*(?!true|false)\d*[a-z/][^"']*$/i.test(line)) return '. Put text in quotes';
  return '';
}

export function parseToml({ path, text }: ConfigFile): Table {
  try {
    return parse(text);
  } catch (error) {
    if (error instanceof TomlError) throw new Error(`${path}:${describeSyntaxError(text, error)}.`);
    throw error;
  }
}
