import type { Bytes } from '@hierwatch/contracts';
import { UnseenError } from '@hierwatch/linux';
import type { Line, ModeField, OwnerField } from '../line.ts';
import { parseAge } from './age.ts';
import type { ParseContext } from './context.ts';
import { isSet } from './lexer.ts';
import { quoted, Rejection } from './rejection.ts';

type Fields = Pick<Line, 'mode' | 'user' | 'group' | 'age'>;

function parseMode(word: Bytes, { behaviour }: ParseContext): ModeField | undefined {
  const form = behaviour.createOnlyPrefix ? /^([~:]*)[ \t]*([0-7]+)$/ : /^(~?)[ \t]*([0-7]+)$/;
  const [, prefixes = '', digits = ''] = form.exec(word) ?? [];
  const bits = Number.parseInt(digits, 8);
  return bits <= 0o7777 ? { bits, masked: prefixes.includes('~'), createOnly: prefixes.includes(':') } : undefined;
}

function parseOwner(word: Bytes, kind: 'user' | 'group', { source }: Line, context: ParseContext): OwnerField {
  const createOnly = context.behaviour.createOnlyPrefix && word.startsWith(':');
  const name = createOnly ? word.slice(1) : word;
  const id = /^(?:0|[1-9]\d*)$/.test(name) ? Number(name) : Number.NaN;
  // -1 is not a valid id, in 16 or in 32 bits.
  if (id < 0xffff_ffff && id !== 0xffff) return { id, createOnly };

  // systemd looks this up as a name, but a directory service would treat it as an id.
  const account = /^[\s+-]*\d*$/.test(name) ? 'absent' : context.accounts[kind](name);
  if (account === 'absent') throw new Rejection(`The ${kind} ${quoted(name)} does not exist.`);
  if (account === 'unknown') {
    const explanation = `Line ${source.line} was not judged: the ${kind} ${quoted(name)} could not be looked up.`;
    throw new UnseenError(source.file, 'lookup-failed', explanation);
  }
  return { id: account.id, createOnly };
}

/** Parses fields three to six. */
export function parseFields(line: Line, context: ParseContext): Fields {
  const [, , mode, user, group, age] = line.words;
  const reject = (field: string, word: Bytes, hint: string): never => {
    // If a dash is missing, a file's content lands in one of these fields.
    throw new Rejection(`The ${field} ${'fw'.includes(line.type) ? 'field' : quoted(word)} is not ${hint}.`);
  };
  const fields: Fields = {};
  if (isSet(mode)) fields.mode = parseMode(mode, context) ?? reject('mode', mode, 'an octal number up to 7777');
  if (isSet(age)) fields.age = parseAge(age, context.behaviour) ?? reject('age', age, 'a time span such as 10d');
  if (isSet(user)) fields.user = parseOwner(user, 'user', line, context);
  if (isSet(group)) fields.group = parseOwner(group, 'group', line, context);
  return fields;
}
