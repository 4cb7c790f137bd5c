// Turns a rule's patterns into those of one host: named places are filled in, and symlinks in a fixed start resolved.
import { type Bytes, baseName, joinPath, pathComponents } from '@hierwatch/contracts';
import type { LocalUser } from '@hierwatch/linux';
import { oncePer } from '../once.ts';
import type { Facts } from '../rule.ts';
import { routeTo } from '../rules/support/trust/route.ts';
import { auditLogSettings, rsyslogLogs } from './log-settings.ts';
import { isWildcard, type NamedPlace } from './policy.ts';

export const FIRST_USER_ID = 1000;
const NO_SHELLS = ['nologin', 'false'];

export function canLogIn({ shell }: LocalUser): boolean {
  return !NO_SHELLS.includes(baseName(shell.trim()));
}

/** As the benchmarks have it. Unlike `loginUsers`, it leaves out root, and keeps a user whose home is missing. */
export const interactiveUsers = oncePer(({ accounts }: Facts): LocalUser[] => {
  if (accounts.unseenUsers) throw accounts.unseenUsers;
  const isPerson = (user: LocalUser): boolean =>
    user.id >= FIRST_USER_ID && !/^(nfs)?nobody$/.test(user.name) && canLogIn(user);
  return accounts.localUsers().filter((user) => isPerson(user) && /^\/+[^/]/.test(user.home));
});

const PLACES: Record<NamedPlace, (facts: Facts) => Bytes[]> = {
  '@homes': (facts) => interactiveUsers(facts).map(({ home }) => home),
  '@audit-log-directory': (facts) => [auditLogSettings(facts).directory],
  '@rsyslog-logs': rsyslogLogs,
};

export interface Place {
  /** The start that has no wildcard, as it was written. */
  named: Bytes;
  /** The rest, which starts with the first name that has one. Empty for a path that is named in full. */
  wild: Bytes;
}

/** Throws UnseenError. */
export function placesOf(pattern: Bytes, facts: Facts): Place[] {
  const names = pathComponents(pattern);
  const starts = pattern.startsWith('@') ? PLACES[names.shift() as NamedPlace](facts) : ['/'];
  const fixed = names.splice(0, names.some(isWildcard) ? names.findIndex(isWildcard) : names.length);
  const named = starts.map((start) => `/${[...pathComponents(start), ...fixed].join('/')}`);
  return [...new Set(named)].map((each) => ({ named: each, wild: names.join('/') }));
}

export function patternOf({ named, wild }: Place, start = named): Bytes {
  return wild ? joinPath(start, wild) : start;
}

/** The pattern that the walk can meet, since it follows no link. */
export function realPatternOf(place: Place, facts: Facts): Bytes {
  return patternOf(place, facts.realPath(place.named));
}

/** Whether someone other than root chose where the path leads, and so could turn a fix on any other file. */
export function leadsThroughUserLink(path: Bytes, facts: Facts): boolean {
  if (facts.realPath(path) === path) return false;
  return (
    facts.ifSeen(() => routeTo(path, facts).steps.some(({ stat }) => stat.type === 'symlink' && stat.uid !== 0)) ?? true
  );
}
