// Decides whether a remedy can do harm. Every printed command and every step of a fix script has passed through here.
import { formatMode, type Remedy } from '@hierwatch/contracts';
import { applyMode, removalClauses, removedBits } from './chmod.ts';

export type SetRemedy = Extract<Remedy, { action: 'set' }>;
export type RestrictRemedy = Extract<Remedy, { action: 'restrict' }>;

export interface Access {
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
}

/** A stored finding has no link count. The fix script checks that when it runs. */
export interface Inode extends Access {
  readonly type: string;
  readonly links?: number;
}

const ROOT = 0;
const STICKY = 0o1000;
const SETUID_AND_SETGID = 0o6000;
const OWNER_READ = 0o400;
const OWNER_SEARCH = 0o100;
const GROUP_BITS = 0o070;
const OTHER_BITS = 0o007;
const OTHER_WRITE = 0o002;
const SHARED_WRITE = 0o022;

/** The mode, owner and group that an inode has after a remedy. */
export function accessAfter(inode: Inode, remedy: SetRemedy | RestrictRemedy): Access {
  const mode = remedy.mode && inode.type !== 'symlink' ? applyMode(inode.mode, remedy.mode) : inode.mode;
  if (remedy.action === 'set') return { mode, uid: remedy.uid ?? inode.uid, gid: remedy.gid ?? inode.gid };
  const { owner, group } = remedy;
  return {
    mode,
    uid: owner?.from === inode.uid ? owner.to : inode.uid,
    gid: group?.from === inode.gid ? group.to : inode.gid,
  };
}

function bitsOwnerNeeds(type: string): number {
  return type === 'directory' ? OWNER_READ | OWNER_SEARCH : OWNER_READ;
}

/** As much of `wanted` as gives nobody new access, or undefined if doing only that part could lock someone out. */
function harmlessAccess(inode: Inode, wanted: Access): Access | undefined {
  const { uid, gid } = wanted;
  // An owner can give itself any access, so only root may become one.
  if (uid !== inode.uid && uid !== ROOT) return undefined;
  if (inode.type === 'symlink') return wanted;
  if (inode.mode & ~wanted.mode & bitsOwnerNeeds(inode.type)) return undefined;

  let mode = wanted.mode & inode.mode;
  if (gid !== inode.gid) {
    // Accounts move between "group" and "other", so each class may keep only what both had.
    const common = (inode.mode >> 3) & inode.mode & OTHER_BITS;
    if (gid !== ROOT && wanted.mode & GROUP_BITS & ~(common << 3)) return undefined;
    mode &= ~(GROUP_BITS | OTHER_BITS) | (common << 3) | common;
  }
  if (inode.type === 'directory') {
    // The sticky bit takes access away: it may be added, and must stay while others can write.
    mode |= (wanted.mode | (mode & SHARED_WRITE ? inode.mode : 0)) & STICKY;
  } else if ((uid !== inode.uid || gid !== inode.gid) && mode & SETUID_AND_SETGID) {
    // chown clears these bits, which breaks the program. Setting them again would run it as its new owner.
    return undefined;
  }
  return { mode, uid, gid };
}

/** Whether all that changes is that others lose write permission. That is right under every name that a file has. */
export function onlyEndsWorldWrite(before: Access, after: Access): boolean {
  return before.uid === after.uid && before.gid === after.gid && (before.mode ^ after.mode) === OTHER_WRITE;
}

export function hasOtherNames({ type, links = 1 }: Inode): boolean {
  return type !== 'directory' && links > 1;
}

function harmlessChange(remedy: SetRemedy | RestrictRemedy, inode: Inode): Remedy | undefined {
  const wanted = accessAfter(inode, remedy);
  const access = harmlessAccess(inode, wanted);
  if (!access) return undefined;
  const dropsAclEntries = remedy.action === 'restrict' && inode.type !== 'symlink' && !!remedy.aclEntries?.length;
  if (!dropsAclEntries && access.mode === inode.mode && access.uid === inode.uid && access.gid === inode.gid)
    return undefined;

  const mayBeLinked = remedy.action === 'restrict' && remedy.evenIfLinked;
  if (hasOtherNames(inode) && !mayBeLinked && (dropsAclEntries || !onlyEndsWorldWrite(inode, access))) {
    return inode.mode & ~access.mode & OTHER_WRITE ? { action: 'restrict', mode: 'o-w' } : undefined;
  }

  if (inode.type === 'symlink') {
    // chmod and setfacl would follow the link.
    const { mode: _mode, aclEntries: _aclEntries, ...rest } = { aclEntries: undefined, ...remedy };
    return rest;
  }
  if (access.mode === wanted.mode) return remedy;
  return {
    ...remedy,
    mode: remedy.action === 'set' ? `0${formatMode(access.mode)}` : removalClauses(inode.mode & ~access.mode),
  };
}

/** What depends on each entry, such as its links, setuid and sticky bits, is checked by the fix script. */
function isHarmlessForTree({ mode, owner, group }: RestrictRemedy, types: string[]): boolean {
  // A tree can hold packaged setuid programs beside the faulty files.
  const special = types.includes('file') ? STICKY | SETUID_AND_SETGID : STICKY;
  const mustStay = types.reduce((bits, type) => bits | bitsOwnerNeeds(type), special);
  return (owner?.to ?? ROOT) === ROOT && (group?.to ?? ROOT) === ROOT && !(removedBits(mode) & mustStay);
}

/** A new directory must let its owner in, and be sticky if everyone can write in it. */
function isSoundDirectoryMode(mode: number): boolean {
  return (mode & OWNER_SEARCH) !== 0 && (mode & (OTHER_WRITE | STICKY)) !== OTHER_WRITE;
}

/**
 * Returns the remedy, a narrowed one, or undefined. The result never widens anyone's access, locks the owner out,
 * breaks a setuid program by changing its owner, or changes a file that has other hard links.
 */
export function harmlessRemedy(remedy: Remedy, inode: Inode | undefined): Remedy | undefined {
  if (remedy.action === 'remove') return remedy;
  if (remedy.action === 'make-directory') return isSoundDirectoryMode(applyMode(0, remedy.mode)) ? remedy : undefined;
  if (remedy.action === 'restrict' && remedy.tree)
    return isHarmlessForTree(remedy, remedy.tree.types) ? remedy : undefined;
  if (!inode) return undefined;
  if (remedy.action === 'remove-capabilities')
    return inode.type === 'file' && !hasOtherNames(inode) ? remedy : undefined;
  return harmlessChange(remedy, inode);
}
