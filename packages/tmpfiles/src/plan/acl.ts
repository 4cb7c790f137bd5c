// POSIX ACL arithmetic, as libacl and the kernel do it.
import type { Bytes } from '@hierwatch/contracts';
import type { AclEntry } from '@hierwatch/linux';

/** Permissions by entry: `user:`, `user:1000`, `group:`, `group:4`, `mask:`, `other:`. */
export type Acl = ReadonlyMap<string, number>;

export const NO_ACL: Acl = new Map();

export function toAcl(entries: AclEntry[]): Acl {
  return new Map(entries.map(({ tag, id, permissions }) => [`${tag}:${id ?? ''}`, permissions]));
}

export function aclOfMode(mode: number): Acl {
  return new Map([
    ['user:', (mode >> 6) & 7],
    ['group:', (mode >> 3) & 7],
    ['other:', mode & 7],
  ]);
}

/** The nine permission bits that an ACL stands for: a mask takes the group's place. */
export function modeOfAcl(acl: Acl): number {
  const group = acl.get('mask:') ?? acl.get('group:') ?? 0;
  return ((acl.get('user:') ?? 0) << 6) | (group << 3) | (acl.get('other:') ?? 0);
}

/** The entries of an access ACL that the mode does not hold. A chmod leaves this part alone. */
export function beyondMode(acl: Acl): Acl {
  if (!acl.has('mask:')) return NO_ACL;
  return new Map([...acl].filter(([key]) => key !== 'user:' && key !== 'mask:' && key !== 'other:'));
}

/** The inverse of {@link beyondMode}. */
export function wholeAcl(extra: Acl, mode: number): Acl {
  if (extra.size === 0) return aclOfMode(mode);
  return new Map([...aclOfMode(mode), ['mask:', (mode >> 3) & 7], ...extra]);
}

/** Adds the mask that named entries need. An existing mask stays, even if it is narrower. */
export function withMask(acl: Acl): Acl {
  if (acl.has('mask:') || [...acl.keys()].every((key) => key.endsWith(':'))) return acl;
  let mask = 0;
  for (const [key, permissions] of acl) if (key !== 'user:' && key !== 'other:') mask |= permissions;
  return new Map([...acl, ['mask:', mask]]);
}

/** As getfacl -n prints entries, sorted and joined by commas. */
export function aclText(acl: Acl): Bytes {
  const letters = (bits: number): string => `${bits & 4 ? 'r' : '-'}${bits & 2 ? 'w' : '-'}${bits & 1 ? 'x' : '-'}`;
  return [...acl]
    .map(([key, permissions]) => `${key}:${letters(permissions)}`)
    .sort()
    .join(',');
}
