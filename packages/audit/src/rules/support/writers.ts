// Who, other than root, can change a file or a directory.
import type { Bytes } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { Remedy } from '../../remedy.ts';
import type { Facts } from '../../rule.ts';
import { OTHERS_WRITE } from './modes.ts';

export const GROUP_WRITE = 0o020;
export const SETUID = 0o4000;
export const SETGID = 0o2000;
const ACL_WRITE = 2;

export type Access = Pick<Stat, 'uid' | 'gid' | 'mode'>;

export interface Writer {
  kind: 'user' | 'group' | 'everyone';
  id: number;
  /** An owner counts whatever the mode is, being free to change it. */
  through: 'ownership' | 'mode' | 'acl';
}

export function writersOf(path: Bytes, { uid, gid, mode }: Access, facts: Facts): Writer[] {
  const writers: Writer[] = [{ kind: 'user', id: uid, through: 'ownership' }];
  // With an ACL, the group bits are its mask: without this one, no entry in it grants writing.
  if (mode & GROUP_WRITE) {
    const acl = facts.accessAcl(path);
    if (acl.length === 0) writers.push({ kind: 'group', id: gid, through: 'mode' });
    for (const { tag, id, permissions } of acl) {
      if (!(permissions & ACL_WRITE)) continue;
      if (tag === 'group' && id === undefined) writers.push({ kind: tag, id: gid, through: 'mode' });
      else if ((tag === 'user' || tag === 'group') && id !== undefined) writers.push({ kind: tag, id, through: 'acl' });
    }
  }
  const notRoot = writers.filter(({ id }) => id !== 0);
  return mode & OTHERS_WRITE ? [...notRoot, { kind: 'everyone', id: 0, through: 'mode' }] : notRoot;
}

/** Such as "the user al (its owner) and the group dev". */
export function describeWriters(writers: Writer[], { accounts }: Facts): Bytes {
  if (writers.some(({ kind }) => kind === 'everyone')) return 'every user';
  const notes = { ownership: ' (its owner)', acl: ' (by an ACL)', mode: '' };
  return writers
    .map(({ kind, id, through }) => {
      const name = kind === 'user' ? accounts.userName(id) : accounts.groupName(id);
      return `the ${kind} ${name}${notes[through]}`;
    })
    .join(' and ');
}

/** The chmod that shuts these writers out. None if one is the owner or in an ACL, or if tmpfiles.d would undo it. */
export function chmodAgainst(writers: Writer[], path: Bytes, facts: Facts): Remedy | undefined {
  if (writers.some(({ through }) => through !== 'mode')) return undefined;
  const has = (kind: Writer['kind']): boolean => writers.some((writer) => writer.kind === kind);
  const bits = (has('group') ? GROUP_WRITE : 0) | (has('everyone') ? OTHERS_WRITE : 0);
  const declared = facts.tmpfiles.modeLineFor(path)?.mode;
  if (declared && !declared.createOnly && declared.bits & bits) return undefined;
  return { action: 'set', mode: `${has('group') ? 'g' : ''}${has('everyone') ? 'o' : ''}-w` };
}
