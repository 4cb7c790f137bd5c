import { type Bytes, joinPath, PROFILES } from '@hierwatch/contracts';
import type { Found, LocalUser } from '@hierwatch/linux';
import type { Facts, Rule, RuleContext } from '../rule.ts';
import { cis } from './support/controls.ts';
import { describeAccess, STICKY } from './support/modes.ts';
import { chmodAgainst, describeWriters, type Writer, writersOf } from './support/writers.ts';

const XDG_DIRECTORIES = ['.config', '.cache', '.local'];

/** A group of the user's own, which a umask of 002 lets write, is nobody else. */
function isSelf({ kind, id }: Writer, user: LocalUser, { accounts }: Facts): boolean {
  if (kind === 'user') return id === user.id;
  return kind === 'group' && id === user.gid && !!accounts.localMembers(id)?.every((name) => name === user.name);
}

function checkDirectory({ path, stat }: Found, what: Bytes, user: LocalUser, context: RuleContext): void {
  const { facts } = context;
  const isOwn = stat.uid === user.id;
  const others = writersOf(path, stat, facts).filter(
    (writer) => writer.through !== 'ownership' && !isSelf(writer, user, facts),
  );
  if (isOwn && others.length === 0) return;
  const faults = [
    !isOwn && `belongs to ${facts.accounts.userName(stat.uid)}`,
    others.length > 0 && `is writable by ${describeWriters(others, facts)}`,
  ];
  context.report({
    path,
    discriminator: String(user.id),
    stat,
    message: `The ${what} of ${user.name} ${faults.filter(Boolean).join(' and ')}.`,
    observed: describeAccess(stat, facts),
    expected: `owned by ${user.name}, and writable by no one else`,
    // A directory that is someone else's, or sticky, may be shared on purpose: then the account is what is wrong.
    remedy: isOwn && !(stat.mode & STICKY) ? chmodAgainst(others, path, facts) : undefined,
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
      'owner or is writable by others. A group whose only member is that user does not count as others.',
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
      context.unseen({ path: '/', reason: unread.reason, explanation, deliberate: false });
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
