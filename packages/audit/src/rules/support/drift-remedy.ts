// What can be done about a drift without giving anyone more access.
import type { Drift } from '@hierwatch/tmpfiles';
import { removalClauses } from '../../remedy/chmod.ts';
import type { Remedy } from '../../remedy.ts';
import { STICKY } from './modes.ts';
import { locksDirectory, withSearch } from './search-bits.ts';

const SETUID_OR_SETGID = 0o6000;
const OWNER_BITS = 0o700;
const OWNER_SEARCH = 0o100;

/** The declared mode, with search permission put back where the line would lock a directory. */
export function workableMode({ stat }: Drift, declared: number): number {
  if (stat.type !== 'directory') return declared;
  if (locksDirectory(declared)) return withSearch(declared);
  return stat.uid === 0 ? declared : declared | OWNER_SEARCH;
}

/** The permissions that the disk grants beyond the lines. The sticky bit grants nothing. */
export function excessBits(drift: Drift): number {
  return drift.aspect === 'mode' ? drift.observed & ~workableMode(drift, drift.expected) & ~STICKY : 0;
}

export function lacksNeededSticky(drift: Drift): boolean {
  if (drift.aspect !== 'mode' || drift.stat.type !== 'directory') return false;
  return (drift.expected & ~drift.observed & STICKY) !== 0 && (drift.observed & drift.expected & 0o022) !== 0;
}

export function locksOwnerOut(drift: Drift): boolean {
  return drift.aspect === 'mode' && (drift.expected & ~drift.observed & OWNER_BITS) !== 0;
}

/** Whether doing as the lines say would give some account access that it lacks now. */
export function wouldWiden(drift: Drift): boolean {
  if (drift.aspect === 'mode') return (workableMode(drift, drift.expected) & ~drift.observed & ~STICKY) !== 0;
  if (drift.aspect === 'owner' || drift.aspect === 'group') return drift.expected !== 0;
  return (drift.aspect === 'acl' || drift.aspect === 'default-acl') && drift.onlyStricter;
}

function modeRemedy(drift: Drift): Remedy | undefined {
  // These group bits are an ACL's mask, which the line sets together with its entries.
  if ('aA'.includes(drift.line.type)) return undefined;
  const excess = excessBits(drift);
  if (lacksNeededSticky(drift)) return { action: 'set', mode: excess ? `${removalClauses(excess)},+t` : '+t' };
  return excess ? { action: 'restrict', mode: removalClauses(excess) } : undefined;
}

/**
 * `atSamePath` holds every drift of this path. There is no remedy where a user could redirect the command, where it
 * would touch another name, or near a setuid or setgid file.
 */
export function remedyForDrift(drift: Drift, atSamePath: Drift[]): Remedy | undefined {
  const { stat, aspect } = drift;
  if (!drift.inTrustedDirectory || drift.blockedBy?.reason === 'immutable') return undefined;
  const isDirectory = stat.type === 'directory';
  if (!isDirectory && stat.links > 1) return undefined;
  const declaredMode = drift.aspect === 'mode' ? drift.expected : stat.mode;
  if (!isDirectory && (declaredMode & SETUID_OR_SETGID) !== 0) return undefined;
  // Until it is given the path, the declared owner or group may depend on the very access that would be taken away.
  if (atSamePath.some((other) => (other.aspect === 'owner' || other.aspect === 'group') && wouldWiden(other))) {
    return undefined;
  }
  if (aspect === 'owner') return { action: 'restrict', owner: { from: stat.uid, to: 0 } };
  if (aspect === 'group') return { action: 'restrict', group: { from: stat.gid, to: 0 } };
  return aspect === 'mode' ? modeRemedy(drift) : undefined;
}
