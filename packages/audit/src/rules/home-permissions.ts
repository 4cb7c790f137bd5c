import { type Bytes, isAtOrBelow, joinPath, PROFILES } from '@hierwatch/contracts';
import type { Found, LocalUser } from '@hierwatch/linux';
import { dependentReason } from '../engine/dependent-reason.ts';
import { placeAt } from '../hierarchy/places.ts';
import type { Facts, Observation, Rule, RuleContext } from '../rule.ts';
import { cis } from './support/controls.ts';
import { describeAccess, STICKY } from './support/modes.ts';
import { chrootDirectoryOf, readSshdSettings } from './support/sshd-settings.ts';
import { SystemPaths } from './support/system-paths.ts';
import { describeWriters, isSelf, lineThatUndoes, restrictionAgainst, writersOf } from './support/writers.ts';

const XDG_DIRECTORIES = ['.config', '.cache', '.local'];

/** Whether a home is really a directory of the system or of several accounts, which must keep its owner and mode. */
function isShared({ path, stat }: Found, user: LocalUser, facts: Facts): boolean {
  if (stat.mode & STICKY || SystemPaths.of(facts).regionOf(path) !== 'elsewhere') return true;
  if (path !== '/root' && placeAt(path) !== undefined) return true;
  if (stat.uid === user.id) return false;
  const isOthersHome = (other: LocalUser): boolean => other.id !== user.id && other.home === user.home;
  return (
    facts.accounts.localUsers().some(isOthersHome) || facts.ifSeen(() => facts.packages.ownerOf(path)) !== undefined
  );
}

/** sshd refuses to confine a user to a directory unless that and all above it are root's. */
function isJail({ path, stat }: Found, user: LocalUser, context: RuleContext): boolean {
  const jail = stat.uid === 0 ? chrootDirectoryOf(user, readSshdSettings(context), context.facts) : undefined;
  return jail !== undefined && isAtOrBelow(context.facts.realPath(jail), path);
}

function checkDirectory(found: Found, what: Bytes, user: LocalUser, context: RuleContext): void {
  const { facts } = context;
  const { path, stat } = found;
  const others = writersOf(path, stat, facts).filter(
    (writer) => writer.through !== 'ownership' && !isSelf(writer, user, facts),
  );
  const isOwn = stat.uid === user.id;
  if (isOwn && others.length === 0) return;
  const faults = [
    !isOwn && `belongs to ${facts.accounts.userName(stat.uid)}`,
    others.length > 0 && `is writable by ${describeWriters(others, facts)}`,
  ];
  const isHome = path === facts.realPath(user.home);
  const isConfined = isHome && !isOwn && isJail(found, user, context);
  let fix: Pick<Observation, 'advice' | 'remedy' | 'exemption'> = {};
  if (isConfined && others.length === 0) {
    fix = { exemption: 'sshd confines this user here with ChrootDirectory, and demands that it is owned by root.' };
  } else if (isHome && isShared(found, user, facts)) {
    fix = {
      advice: `This directory is not the user's alone, so leave it as it is. Make another home for ${user.name}, and set it with usermod --home.`,
    };
  } else if ((isOwn || isConfined) && !lineThatUndoes(others, path, facts)) {
    fix = { advice: 'Take write access from everyone but its owner.', remedy: restrictionAgainst(others) };
  }
  context.report({
    path,
    discriminator: String(user.id),
    stat,
    message: `The ${what} of ${user.name} ${faults.filter(Boolean).join(' and ')}.`,
    observed: describeAccess(stat, facts),
    expected: `owned by ${isConfined ? 'root' : user.name}, and writable by no one else`,
    ...fix,
  });
}

function checkHome(user: LocalUser, context: RuleContext): void {
  const { tree } = context.facts;
  const home = tree.stat(user.home);
  if (!home) return;
  checkDirectory(home, 'home directory', user, context);
  for (const name of XDG_DIRECTORIES) {
    context.attempt(() => {
      // The user chooses where a link leads, so none is followed.
      const found = tree.lstat(joinPath(home.path, name));
      if (found?.stat.type === 'directory') checkDirectory(found, `${name} directory`, user, context);
    });
  }
}

export const homePermissions: Rule = {
  info: {
    id: 'home-permissions',
    title: 'Home directory that others own or can write to',
    severity: 'medium',
    description:
      'The home of root or of a local login user, or the .config, .cache or .local directory in it, has another ' +
      'owner or is writable by others. A group whose only member is that user does not count as others. A home that is root’s because sshd’s ChrootDirectory demands it is exempted.',
    rationale:
      'Shell profiles, SSH keys and user services are read from these directories. Whoever can write there can run ' +
      'code as that user at their next login.',
    fix: 'Give the directory to its user and take write access from everyone else. If it is meant to be shared, give the account a home of its own.',
    references: ['file-hierarchy(7), Home Directory'],
    controls: cis('7.2.8'),
    profiles: [...PROFILES],
  },
  checkHost(context): void {
    const unread = context.facts.accounts.unseenUsers;
    if (unread) {
      const explanation = `Judged without all accounts. ${unread.path}: ${unread.explanation}`;
      context.unseen({ path: '/', reason: dependentReason(unread.reason), explanation, deliberate: false });
    }
    const seen = new Set<Bytes>();
    for (const user of context.facts.loginUsers()) {
      // Two names may share one uid and one home.
      const key = `${user.id}:${context.facts.realPath(user.home)}`;
      if (!seen.has(key)) context.attempt(() => checkHome(user, context));
      seen.add(key);
    }
  },
};
