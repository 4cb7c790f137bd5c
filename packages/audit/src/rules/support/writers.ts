// Who, other than root, can change or read a file or a directory, and how to shut them out.
import type { Bytes } from '@hierwatch/contracts';
import type { LocalUser, Stat } from '@hierwatch/linux';
import { oncePer } from '../../once.ts';
import type { RestrictRemedy } from '../../remedy/harmless.ts';
import type { Facts, Observation } from '../../rule.ts';

export const GROUP_WRITE = 0o020;
export const SETUID = 0o4000;
export const SETGID = 0o2000;
const [READ, WRITE] = [4, 2];
const FIRST_HUMAN_UID = 1000;
/** From here on, ids are those of systemd's dynamic users, and of nobody. */
const SYSTEM_RANGE = { first: 60_001, last: 65_535 };

export const WHOLE_TREE: NonNullable<RestrictRemedy['tree']> = { types: ['file', 'directory', 'symlink'] };

export type Access = Pick<Stat, 'uid' | 'gid' | 'mode'>;

export interface Writer {
  kind: 'user' | 'group' | 'everyone';
  id: number;
  /** An owner counts whatever the mode is, being free to change it. A default ACL opens the files that are made later. */
  through: 'ownership' | 'mode' | 'acl' | 'default-acl';
  /** For an ACL entry that names its user or group, and so can be removed. */
  isNamed?: boolean;
}

/** Whether an id is in the range that people get, locally or from a directory service. */
export function isPerson(uid: number, facts: Facts): boolean {
  if (uid >= FIRST_HUMAN_UID) return uid < SYSTEM_RANGE.first || uid > SYSTEM_RANGE.last;
  return uid !== 0 && facts.loginUsers().some(({ id }) => id === uid);
}

const knownPeople = oncePer((_facts: Facts) => new Map<number, Bytes[]>());

/** The names of the login users in a local group, without root. */
export function peopleIn(gid: number, facts: Facts): Bytes[] {
  const known = knownPeople(facts);
  let people = known.get(gid);
  if (!people) {
    const members = new Set(facts.accounts.localMembers(gid));
    people = facts.loginUsers().flatMap(({ id, name }) => (id !== 0 && members.has(name) ? name : []));
    known.set(gid, people);
  }
  return people;
}

/** Root's own group counts only if a person is in it. */
function withoutRoot(accounts: Writer[], facts: Facts): Writer[] {
  return accounts.filter(
    ({ kind, id }) => id !== 0 || kind === 'everyone' || (kind === 'group' && peopleIn(0, facts).length > 0),
  );
}

function accountsWith(permission: number, path: Bytes, { uid, gid, mode }: Access, facts: Facts): Writer[] {
  if (uid === 0 && !(mode & (permission * 0o011))) return [];
  const accounts: Writer[] = [{ kind: 'user', id: uid, through: 'ownership' }];
  // With an ACL, the group bits are its mask: without this one, no entry in it grants the permission.
  if (mode & (permission << 3)) {
    const acl = facts.accessAcl(path);
    if (acl.length === 0) accounts.push({ kind: 'group', id: gid, through: 'mode' });
    for (const { tag, id, permissions } of acl) {
      if (!(permissions & permission) || (tag !== 'user' && tag !== 'group')) continue;
      if (id !== undefined) accounts.push({ kind: tag, id, through: 'acl', isNamed: true });
      else if (tag === 'group') accounts.push({ kind: tag, id: gid, through: 'mode' });
    }
  }
  if (mode & permission) accounts.push({ kind: 'everyone', id: 0, through: 'mode' });
  return withoutRoot(accounts, facts);
}

/** Throws UnseenError. */
export function writersOf(path: Bytes, access: Access, facts: Facts): Writer[] {
  return accountsWith(WRITE, path, access, facts);
}

/** Throws UnseenError. */
export function readersOf(path: Bytes, access: Access, facts: Facts): Writer[] {
  return accountsWith(READ, path, access, facts);
}

/** Who will be able to write to the files that root makes in a directory. Throws UnseenError. */
export function defaultAclWritersOf(path: Bytes, { gid, mode }: Access, facts: Facts): Writer[] {
  const acl = facts.defaultAcl(path);
  const mask = acl.find(({ tag }) => tag === 'mask')?.permissions ?? WRITE;
  const writers = acl.flatMap(({ tag, id, permissions }): Writer[] => {
    if (tag === 'mask' || !(permissions & WRITE)) return [];
    if (tag === 'other') return [{ kind: 'everyone', id: 0, through: 'default-acl' }];
    if (!(mask & WRITE)) return [];
    if (id !== undefined) return [{ kind: tag, id, through: 'default-acl', isNamed: true }];
    return tag === 'group' && mode & SETGID ? [{ kind: tag, id: gid, through: 'default-acl' }] : [];
  });
  return withoutRoot(writers, facts);
}

/** A group of the user's own, which a umask of 002 lets write, is nobody else. */
export function isSelf(
  { kind, id }: Writer,
  user: Pick<LocalUser, 'id' | 'gid' | 'name'>,
  { accounts }: Facts,
): boolean {
  if (kind === 'user') return id === user.id;
  return kind === 'group' && id === user.gid && !!accounts.localMembers(id)?.every((name) => name === user.name);
}

/** Such as "the user al (its owner) and the group dev". */
export function describeWriters(writers: Writer[], facts: Facts): Bytes {
  const { accounts } = facts;
  const notes = { ownership: ' (its owner)', acl: ' (by an ACL)', 'default-acl': ' (by a default ACL)', mode: '' };
  const everyone = writers.find(({ kind }) => kind === 'everyone');
  if (everyone) return `every user${notes[everyone.through]}`;
  return writers
    .filter((writer, index) => writers.findIndex(({ kind, id }) => kind === writer.kind && id === writer.id) === index)
    .map(({ kind, id, through }) => {
      const name = kind === 'user' ? accounts.userName(id) : accounts.groupName(id);
      // These two groups are harmless without people in them, so the people are the news.
      const members = kind === 'group' && (id === 0 || name === 'shadow') ? peopleIn(id, facts) : [];
      const including = members.length > 0 ? ` (which includes ${members.slice(0, 3).join(', ')})` : '';
      return `the ${kind} ${name}${including}${notes[through]}`;
    })
    .join(' and ');
}

/** Returns the inode to root, and takes `permissions` from these accounts. */
export function restrictionAgainst(accounts: Writer[], permissions = 'w'): RestrictRemedy {
  const byMode = (kind: Writer['kind']): boolean =>
    accounts.some((each) => each.kind === kind && each.through === 'mode');
  const classes = `${byMode('group') ? 'g' : ''}${byMode('everyone') ? 'o' : ''}`;
  const owner = accounts.find(({ through }) => through === 'ownership');
  const aclEntries = accounts
    .filter(({ isNamed }) => isNamed)
    .map(({ kind, id, through }) => `${through === 'default-acl' ? 'd:' : ''}${kind[0]}:${id}`);
  return {
    action: 'restrict',
    ...(classes && { mode: `${classes}-${permissions}` }),
    ...(owner && { owner: { from: owner.id, to: 0 } }),
    ...(aclEntries.length > 0 && { aclEntries }),
  };
}

/** The tmpfiles.d line that would let one of these writers in again at the next boot. */
export function lineThatUndoes(writers: Writer[], path: Bytes, facts: Facts): Observation['source'] {
  const line = facts.tmpfiles.modeLineFor(path);
  const bits = line?.mode && !line.mode.createOnly ? line.mode.bits : 0;
  const isGranted = ({ kind, id, through }: Writer): boolean =>
    through === 'ownership'
      ? line?.user?.id === id
      : through === 'mode' && (bits & (kind === 'group' ? GROUP_WRITE : WRITE)) !== 0;
  return writers.some(isGranted) ? line?.source : undefined;
}
