// Finds the simple commands in a cron job's shell text. Nothing is run, and conditions are not evaluated.
import type { Bytes } from '@hierwatch/contracts';

export interface ShellCommand {
  /** Unquoted, with the known variables filled in. */
  words: Bytes[];
  /** Counted from 1. */
  line: number;
}

const TOKEN = /\\\n|#[^\n]*|[\n;&|()]|`[^`]*`|(?:\\[^\n]|'[^']*'|"(?:\\.|[^"\\])*"|[^\s;&|()`'"\\])+/gs;
const WORD_PART = /\\(.)|'([^']*)'|"((?:\\.|[^"\\])*)"|([^\\'"]+)/gs;
const VARIABLE = /\$(?:(\w+)|\{(\w+)(?::?[-=]([^{}]*))?\})/g;
const KEYWORDS = new Set(['if', 'then', 'else', 'do', '{', '!', 'export']);
/** Stands for a place where an unquoted variable splits into words. No script holds it. */
const SPLIT = '\0';
/** A script that doubles a variable on each line must not use up the memory. */
const MAX_VALUE_LENGTH = 4096;

function expand(word: Bytes, variables: Map<Bytes, Bytes>): Bytes {
  const fill = (text: Bytes): Bytes =>
    text.replace(VARIABLE, (_all, bare, braced, fallback = '') => variables.get(bare ?? braced) || fallback);
  // The quotes of a default, as in ${DIRS:-'/tmp'}, would otherwise cut the variable in two.
  return word
    .replace(/(\$\{\w+:?[-=])(['"])([^'"{}]*)\2\}/g, '$1$3}')
    .replace(WORD_PART, (_all, escaped, single, double, plain) => {
      if (plain !== undefined) return fill(plain).replace(/[ \t\n]+/g, SPLIT);
      return escaped ?? single ?? fill(double);
    });
}

/**
 * Assignments go into `variables`, except to the names in `fixed`. The variable of a `for` loop gets all its values at
 * once, so one command stands for every round.
 */
export function shellCommands(
  script: Bytes,
  variables = new Map<Bytes, Bytes>(),
  fixed: ReadonlySet<Bytes> = new Set(),
): ShellCommand[] {
  const commands: ShellCommand[] = [];
  const assign = (name: Bytes, value: Bytes): void => {
    if (!fixed.has(name)) variables.set(name, value.slice(0, MAX_VALUE_LENGTH));
  };
  let current: ShellCommand | undefined;
  let line = 1;
  for (const [token] of `${script}\n`.matchAll(TOKEN)) {
    if (/^[\n;&|()]$/.test(token)) {
      const [first, name = '', , ...values] = current?.words ?? [];
      if (first === 'for') assign(name, values.join(SPLIT));
      else if (current) commands.push(current);
      current = undefined;
    } else if (!/^(?:#|`|\\\n)/.test(token) && (current || !KEYWORDS.has(token))) {
      const name = current ? undefined : /^(\w+)=/.exec(token)?.[1];
      if (name) assign(name, expand(token.slice(name.length + 1), variables).replaceAll(SPLIT, ' '));
      else {
        current ??= { words: [], line };
        current.words.push(...expand(token, variables).split(SPLIT).filter(Boolean));
      }
    }
    line += token.split('\n').length - 1;
  }
  return commands;
}
