import type { Bytes } from '@hierwatch/contracts';
import { type Tree, UnseenError } from '@hierwatch/linux';
import type { Line } from '../line.ts';
import type { ParseContext } from './context.ts';
import { isSet, unescapeArgument } from './lexer.ts';
import { quoted, Rejection, SKIPPED } from './rejection.ts';

const FACTORY = '/usr/share/factory';
const TAKES_NONE = 'dDevqQpxXrRzZ';
const NEEDS_ONE = 'wcbtThHaAkK';
const REFUSES_BASE64 = 'LCcbtThHaAkK';

/** Drops `//`, `/./` and a final slash. `..` stays. */
export function simplifyPath(path: Bytes): Bytes {
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  return `/${names.join('/')}`;
}

/** As strtoul(3) with base 0. */
function parseCNumber(text: Bytes): number {
  if (/^0[0-7]+$/.test(text)) return Number.parseInt(text, 8);
  return /^(?:0|[1-9]\d*|0x[0-9a-f]+|0o[0-7]+|0b[01]+)$/i.test(text) ? Number(text) : Number.NaN;
}

function parseDevice(argument: Bytes): Line['device'] {
  const [, first = '', second = ''] = /^(\d+):[ \t]*\+?(\w+)$/.exec(argument) ?? [];
  const [major, minor] = [parseCNumber(first), parseCNumber(second)];
  if (major < 2 ** 12 && minor < 2 ** 20) return { major, minor };
  throw new Rejection(`The argument ${quoted(argument)} is no device number of the form MAJOR:MINOR.`);
}

function decodeBase64(argument: Bytes): Bytes {
  const compact = argument.replace(/[ \t]/g, '');
  const decoded = Buffer.from(compact, 'base64');
  if (decoded.toString('base64') !== compact) throw new Rejection('The argument is not valid Base64.');
  return decoded.toString('latin1');
}

function checkPresence({ type }: Line, argument: Bytes | undefined, isBase64: boolean, context: ParseContext): void {
  if (isBase64 && REFUSES_BASE64.includes(type)) throw new Rejection(`Type ${type} does not take the modifier ~.`);
  if (argument === undefined) {
    if (NEEDS_ONE.includes(type)) throw new Rejection(`Type ${type} needs an argument, in the seventh field.`);
  } else if (TAKES_NONE.includes(type) && context.behaviour.rejectsNeedlessArgument) {
    throw new Rejection(`Type ${type} takes no argument, but the line has more than six fields.`);
  }
}

/** An unreadable source is assumed to exist. The planner reports the gap when it tries to copy it. */
function isMissing(tree: Tree, path: Bytes): boolean {
  try {
    return tree.lstat(path) === undefined;
  } catch (error) {
    if (error instanceof UnseenError) return false;
    throw error;
  }
}

function checkAbsolute(source: Bytes): void {
  if (!source.startsWith('/')) throw new Rejection(`The source ${quoted(source)} is not an absolute path.`);
}

function checkCredentialName(name: Bytes | undefined): void {
  if (name !== undefined && /^(?!\.\.?$)[ -.0-9;-~]{1,255}$/.test(name)) return;
  throw new Rejection('The modifier ^ needs the name of a credential as the argument.');
}

/** Checks the seventh field, and decodes it as the line's type requires. */
export function parseArgument(line: Line, isBase64: boolean, context: ParseContext): Pick<Line, 'argument' | 'device'> {
  const { type, words } = line;
  let argument = isSet(words[6]) ? words[6] : undefined;
  const { tree, behaviour } = context;
  checkPresence(line, argument, isBase64, context);
  if (type === 'C' && argument !== undefined && !behaviour.expandsCopySourceFirst) checkAbsolute(argument);

  if (argument !== undefined && !isBase64) {
    if ('fwLC'.includes(type)) argument = unescapeArgument(argument);
    if ('fwLCtT'.includes(type)) argument = context.specifiers.expand(argument, 'argument', 'fw'.includes(type));
    if ('hH'.includes(type) && !/^(?:=|[-+=]?[aAcCdDeijPsStTu]+)$/.test(argument)) {
      throw new Rejection(`The argument ${quoted(argument)} is no list of file attributes, such as +C.`);
    }
  }
  if (type === 'L' || type === 'C') argument ??= simplifyPath(FACTORY + line.path);
  if (type === 'C' && argument !== undefined) {
    checkAbsolute(argument);
    argument = simplifyPath(argument);
    if (behaviour.skipsMissingCopySource && tree && isMissing(tree, argument)) throw SKIPPED;
  }

  if (line.fromCredential) checkCredentialName(argument);
  if (argument === undefined) return {};
  if (type === 'c' || type === 'b') return { argument, device: parseDevice(argument) };
  return { argument: isBase64 && !line.fromCredential ? decodeBase64(argument) : argument };
}
