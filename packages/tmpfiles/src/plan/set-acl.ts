// The a and A lines.
import type { Bytes } from '@hierwatch/contracts';
import { UnseenError } from '@hierwatch/linux';
import type { Line } from '../line.ts';
import { type Acl, aclOfMode, aclText, beyondMode, modeOfAcl, wholeAcl, withMask } from './acl.ts';
import { refuseIfHardLinked } from './permissions.ts';
import type { Run } from './run.ts';
import type { Node } from './virtual-tree.ts';

export interface AclArgument {
  access: Acl;
  default: Acl;
}

/** `X`: execute, but only on a directory or on a file that somebody may already execute. */
const CONDITIONAL_EXECUTE = 8;
const BITS: Record<string, number> = { r: 4, w: 2, x: 1, X: CONDITIONAL_EXECUTE, '-': 0 };
const TAGS = ['user', 'group', 'mask', 'other'];

function idOf(run: Run, line: Line, tag: 'user' | 'group', name: Bytes): number | undefined {
  if (/^\d+$/.test(name)) return Number(name);
  const answer = run.options.accounts[tag](name);
  if (answer === 'unknown')
    throw new UnseenError(line.path, 'read-error', `The ${tag} ${name} could not be looked up.`);
  return answer === 'absent' ? undefined : answer.id;
}

function parseEntry(run: Run, line: Line, fields: Bytes[]): [string, number] | undefined {
  const tag = TAGS.find((each) => fields[0] === each || fields[0] === each[0]);
  const takesName = tag === 'user' || tag === 'group';
  if (!tag || (fields.length !== 3 && (takesName || fields.length !== 2))) return undefined;
  const name = (fields.length === 3 && fields[1]) || '';
  const letters = fields.at(-1) ?? '';
  if (!/^[rwxX-]{1,3}$/.test(letters) || /(\w).*\1/.test(letters)) return undefined;
  if (letters.includes('X') && !run.behaviour.aclConditionalExecute) return undefined;
  const permissions = [...letters].reduce((bits, letter) => bits | (BITS[letter] ?? 0), 0);
  if (name === '') return [`${tag}:`, permissions];
  const id = takesName ? idOf(run, line, tag, name) : undefined;
  return id === undefined ? undefined : [`${tag}:${id}`, permissions];
}

/** Undefined if any entry is bad: systemd then warns, and sets none. */
export function parseAclArgument(run: Run, line: Line): AclArgument | undefined {
  const parsed = { access: new Map<string, number>(), default: new Map<string, number>() };
  for (const text of (line.argument ?? '').split(',').filter(Boolean)) {
    const fields = text.split(':').map((field) => field.trim());
    const isDefault = fields[0] === 'd' || fields[0] === 'default';
    const entry = parseEntry(run, line, isDefault ? fields.slice(1) : fields);
    if (!entry) return undefined;
    const [key, bits] = entry;
    // Only directories have a default ACL, so `X` there is plain `x`.
    if (isDefault) parsed.default.set(key, bits & CONDITIONAL_EXECUTE ? (bits & 7) | 1 : bits);
    else parsed.access.set(key, bits);
  }
  return parsed;
}

/** Whether `X` grants execute. The mask does not count, nor do named entries that the line is about to replace. */
function isExecutable(line: Line, { inode }: Node, current: Acl, given: Acl): boolean {
  const kept = [...current].filter(([key]) => key !== 'mask:' && (line.plus || key.endsWith(':')));
  return inode.type === 'directory' || [...kept, ...given].some(([, bits]) => bits & 1);
}

/** The mask is worked out before the entries from the mode are added, so it may take away the group's access. */
function combine(line: Line, node: Node, current: Acl, given: Acl): Acl {
  const execute = isExecutable(line, node, current, given) ? 1 : 0;
  // Without `+`, the entries that have no `X` already decide the mask, if they need one.
  const unconditional = new Map([...given].filter(([, bits]) => !(bits & CONDITIONAL_EXECUTE)));
  const entries = new Map(line.plus ? current : withMask(unconditional));
  for (const [key, bits] of given) entries.set(key, (bits & 7) | (bits & CONDITIONAL_EXECUTE ? execute : 0));
  return new Map([...aclOfMode(node.inode.mode), ...withMask(entries)]);
}

export function setAcl(run: Run, line: Line, node: Node, argument: AclArgument): void {
  const { inode } = node;
  refuseIfHardLinked(run, node);
  if (inode.type === 'symlink') return;
  const changes = (current: Acl, next: Acl): boolean => {
    if (aclText(current) === aclText(next)) return false;
    if (!run.ignoresRefusals) run.tree.refuseIfUnwritable(node);
    inode.recordCause('acl', line);
    return true;
  };

  if (argument.access.size > 0) {
    const current = wholeAcl(inode.accessAcl, inode.mode);
    const next = combine(line, node, current, argument.access);
    if (changes(current, next)) {
      const mode = (inode.mode & 0o7000) | modeOfAcl(next);
      if (mode !== inode.mode) inode.recordCause('mode', line);
      inode.mode = mode;
      inode.newAccessAcl = beyondMode(next);
    }
  }
  if (argument.default.size > 0 && inode.type === 'directory') {
    const current = inode.defaultAcl;
    const next = combine(line, node, current, argument.default);
    if (changes(current, next)) inode.newDefaultAcl = next;
  }
}
