import { type LabelLimit, USER_ROLES, type UserRole } from '@hierwatch/contracts';
import type { OidcSettings } from './settings.ts';

export type Claims = Record<string, unknown> & { iss: string; sub: string };

/** Leaves room for the suffix that a taken name gets. */
const MAX_NAME_LENGTH = 80;

function member(holder: unknown, name: string): unknown {
  return typeof holder === 'object' && holder !== null && Object.hasOwn(holder, name)
    ? Reflect.get(holder, name)
    : undefined;
}

/** A claim of that very name, which may be a URL, or else a dotted path such as `realm_access.roles`. */
export function claimAt(claims: object, name: string): unknown {
  return member(claims, name) ?? name.split('.').reduce(member, claims);
}

/** Why the provider gave no groups, although the settings go by groups. */
export function missingGroups(claims: Claims, settings: OidcSettings): 'too-many' | 'absent' | undefined {
  const { groupsClaim, groups, groupLabels = [] } = settings;
  const areUsed = Object.values(groups).flat().length + groupLabels.length > 0;
  if (!areUsed || claimAt(claims, groupsClaim) !== undefined) return undefined;
  // Past 200 groups, Entra ID sends a pointer to them instead.
  const isElsewhere =
    member(claims._claim_names, groupsClaim) !== undefined || (groupsClaim === 'groups' && claims.hasgroups);
  return isElsewhere ? 'too-many' : 'absent';
}

/** The highest role that one of the person's groups gives. */
export function roleFrom(claims: Claims, { groupsClaim, groups, defaultRole }: OidcSettings): UserRole | undefined {
  const held = [claimAt(claims, groupsClaim)].flat();
  return USER_ROLES.findLast((role) => groups[role].some((group) => held.includes(group))) ?? defaultRole;
}

/** Undefined if the person's groups give no hosts at all. */
export function limitFrom(claims: Claims, { groupsClaim, groupLabels = [] }: OidcSettings): LabelLimit | undefined {
  const held = [claimAt(claims, groupsClaim)].flat();
  const labels = groupLabels.filter(({ group }) => held.includes(group)).map(({ label }) => label);
  if (groupLabels.length === 0 || labels.includes('*')) return [];
  return labels.length > 0 ? [...new Set(labels)].sort() : undefined;
}

/** Only a label, in the form of a username. It never decides who somebody is. */
export function nameFrom({ preferred_username, email, sub }: Claims): string {
  const names = [preferred_username, email, sub]
    .filter((claim) => typeof claim === 'string')
    .map((claim) => claim.replace(/^[^\p{L}\p{N}]+/u, '').replace(/[^\p{L}\p{M}\p{N}._@+-]+/gu, '-'));
  return Array.from(names.find(Boolean) ?? 'user')
    .slice(0, MAX_NAME_LENGTH)
    .join('');
}
