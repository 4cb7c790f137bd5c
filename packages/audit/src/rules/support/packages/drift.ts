// Compares an inode with the permissions that were recorded for it. Only what is looser counts.
import type { Permissions, Stat } from '@hierwatch/linux';
import type { Facts } from '../../../rule.ts';
import { idOf } from './baselines.ts';

const STICKY = 0o1000;

export interface Drift {
  /** What the group and others have beyond the record. The owner's bits do not count, since an owner can set them. */
  extraBits: number;
  /** A directory that others can write to no longer stops them from deleting each other's files. */
  lostSticky: boolean;
  user: boolean;
  group: boolean;
  /** Whether the other group can do more than everyone could. */
  groupGainsAccess: boolean;
}

/** Undefined if nothing is looser. A field counts only if a baseline records it; `allowances` can only excuse. */
export function driftFrom(
  stat: Pick<Stat, 'type' | 'mode' | 'uid' | 'gid'>,
  baselines: Permissions[],
  allowances: Permissions[],
  facts: Facts,
): Drift | undefined {
  const all = [...baselines, ...allowances];
  const isOtherAccount = (kind: 'user' | 'group', id: number): boolean =>
    id !== 0 &&
    baselines.some((baseline) => idOf(kind, baseline[kind], facts) !== undefined) &&
    !all.some((each) => idOf(kind, each[kind], facts) === id);

  const hasMode = baselines.some(({ mode }) => mode !== undefined);
  const allowed = hasMode ? all.reduce((bits, { mode = 0 }) => bits | mode, 0) : stat.mode;
  const extraBits = stat.mode & ~allowed & 0o077;
  const isShared = stat.type === 'directory' && (stat.mode & 0o022) !== 0;
  const lostSticky = hasMode && isShared && !(stat.mode & STICKY) && all.every(({ mode = STICKY }) => mode & STICKY);
  const user = isOtherAccount('user', stat.uid);

  const othersHad = allowed & 0o007;
  const groupGains = ((stat.mode >> 3) & 0o007 & ~othersHad) !== 0;
  // Handing a program to one group and closing it to everyone else, as with su and wheel, is stricter.
  const isLimitedToGroup = !groupGains && (othersHad & ~stat.mode) !== 0;
  const group = !isLimitedToGroup && isOtherAccount('group', stat.gid);
  if (extraBits === 0 && !lostSticky && !user && !group) return undefined;
  return { extraBits, lostSticky, user, group, groupGainsAccess: group && groupGains };
}

/** The chmod clauses that take these bits from the group and others, such as "g-w,o-rw". */
export function clauseForExtraBits(bits: number): string | undefined {
  const clause = (who: string, three: number): string => {
    const letters = [...'rwx'].filter((_letter, index) => three & (4 >> index)).join('');
    return letters && `${who}-${letters}`;
  };
  return [clause('g', bits >> 3), clause('o', bits)].filter(Boolean).join(',') || undefined;
}
