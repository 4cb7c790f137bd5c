import type { Bytes } from '@hierwatch/contracts';
import { UnseenError } from '@hierwatch/linux';
import type { Line, LineType, Source } from '../line.ts';
import type { Behaviour } from '../versions.ts';
import { parseArgument, simplifyPath } from './argument.ts';
import type { ParseContext } from './context.ts';
import { parseFields } from './fields.ts';
import { splitWords } from './lexer.ts';
import { quoted, Rejection, SKIPPED } from './rejection.ts';

export type Outcome =
  | { kind: 'valid'; line: Line }
  /** A `bootOnly` line is dropped unread by a run without --boot. */
  | { kind: 'invalid'; message: Bytes; bootOnly: boolean }
  | { kind: 'unseen'; problem: UnseenError }
  | { kind: 'skipped' };

const LEGACY_TYPES: Record<string, LineType> = { F: 'f', m: 'z' };
const LONGEST_LIKELY_ACTION = 4;

function checkModifiers(action: Bytes, behaviour: Behaviour): void {
  const modifiers = action.slice(1);
  const distinct = new Set(modifiers);
  if (distinct.size === modifiers.length && [...distinct].every((one) => behaviour.modifiers.has(one))) return;
  // A long first word is not a type, and may be the second line of a secret.
  if (action.length > LONGEST_LIKELY_ACTION) throw new Rejection('The line does not start with a type, such as d.');
  throw new Rejection(`The type ${quoted(action)} has a modifier that is repeated, or unknown to this systemd.`);
}

function checkTypeModifiers({ type, needsTarget }: Line, modifiers: Bytes): void {
  if (modifiers.includes('$') && !'fdDvqQpLcbCwe'.includes(type)) {
    throw new Rejection(`Type ${type} does not take the modifier $.`);
  }
  if (needsTarget && type !== 'L') {
    throw new Rejection(`Type ${type} does not take the modifier ?.`);
  }
}

function buildLine(words: Bytes[], source: Source, context: ParseContext): Line {
  const { behaviour } = context;
  const [action = '', pathWord = ''] = words;
  const [letter, modifiers] = [action.charAt(0), action.slice(1)];
  const expanded = context.specifiers.expand(pathWord, 'path');
  if (!behaviour.types.has(letter)) throw new Rejection(`The type ${quoted(letter)} is unknown to this systemd.`);
  if (!expanded.startsWith('/')) throw new Rejection(`The path ${quoted(pathWord)} is not absolute.`);
  const path = simplifyPath(expanded);

  const line: Line = {
    source,
    words,
    type: LEGACY_TYPES[letter] ?? (letter as LineType),
    plus: modifiers.includes('+') || letter === 'F',
    bootOnly: modifiers.includes('!'),
    mayFail: modifiers.includes('-'),
    replaceWrongType: modifiers.includes('='),
    needsTarget: modifiers.includes('?'),
    fromCredential: modifiers.includes('^'),
    path: behaviour.movesVarRun && path.startsWith('/var/run/') ? path.slice('/var'.length) : path,
  };
  checkTypeModifiers(line, modifiers);
  Object.assign(line, parseArgument(line, modifiers.includes('~'), context));
  try {
    Object.assign(line, parseFields(line, context));
  } catch (error) {
    // Without its credential, which is the usual case, systemd drops the line before it reads these fields.
    throw line.fromCredential && error instanceof Rejection ? SKIPPED : error;
  }
  if (behaviour.agesRemovals && line.type === 'r' && line.age?.keepFirstLevel) {
    throw new Rejection('Type r does not take an age that starts with ~.');
  }
  return line;
}

/** Parses one trimmed line that is not a comment. */
export function parseLine(text: Bytes, source: Source, context: ParseContext): Outcome {
  let bootOnly = false;
  try {
    const words = splitWords(text, context.behaviour.escapesInFields);
    const [action] = words;
    if (!action || words.length < 2) throw new Rejection('The line needs at least a type and a path.');
    checkModifiers(action, context.behaviour);
    bootOnly = action.includes('!', 1);
    return { kind: 'valid', line: buildLine(words, source, context) };
  } catch (error) {
    if (error instanceof Rejection) return { kind: 'invalid', message: error.message, bootOnly };
    if (error instanceof UnseenError) return { kind: 'unseen', problem: error };
    if (error === SKIPPED) return { kind: 'skipped' };
    throw error;
  }
}
