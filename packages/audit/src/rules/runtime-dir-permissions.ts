import { joinPath, PROFILES } from '@hierwatch/contracts';
import type { Found } from '@hierwatch/linux';
import type { Rule, RuleContext } from '../rule.ts';
import { describeAccess } from './support/modes.ts';

const RUNTIME_DIRECTORIES = '/run/user';
const PRIVATE = 0o700;
const UID = /^(?:0|[1-9]\d{0,9})$/;

function checkDirectory({ path, stat }: Found, uid: number, context: RuleContext): void {
  const { facts } = context;
  const isDirectory = stat.type === 'directory';
  const isOwn = isDirectory && stat.uid === uid;
  if (isOwn && stat.mode === PRIVATE) return;
  const user = facts.accounts.userName(uid);
  const wrongNode = isDirectory ? `belongs to ${facts.accounts.userName(stat.uid)}` : 'is no directory';
  context.report({
    path,
    stat,
    message: `The runtime directory of ${user} ${isOwn ? 'does not have mode 0700' : wrongNode}.`,
    observed: isDirectory ? describeAccess(stat, facts) : stat.type,
    expected: `a directory with mode 0700, owner ${user}`,
    // What another owner has put in it cannot be trusted, so a chown is no fix.
    remedy: isOwn ? { action: 'set', mode: '00700' } : undefined,
  });
}

export const runtimeDirPermissions: Rule = {
  info: {
    id: 'runtime-dir-permissions',
    title: 'User runtime directory that is not private',
    severity: 'medium',
    description: '/run/user/UID is not a directory with mode 0700 that belongs to that uid.',
    rationale:
      'It holds the sockets of a user’s session bus, service manager and key agents, and programs trust it without ' +
      'checking. Whoever can enter it may be able to act as that user.',
    fix: 'Set mode 0700. If the owner or type is wrong, end that user’s sessions and remove it, so that the next login creates it afresh.',
    references: ['XDG Base Directory Specification, XDG_RUNTIME_DIR'],
    controls: [],
    profiles: [...PROFILES],
  },
  notApplicable: ({ tree }) => (tree.live ? undefined : 'Runtime directories exist only on a running system.'),
  checkHost(context): void {
    const { tree } = context.facts;
    for (const name of context.attempt(() => [...tree.list(RUNTIME_DIRECTORIES)]) ?? []) {
      if (!UID.test(name)) continue;
      const found = context.attempt(() => tree.lstat(joinPath(RUNTIME_DIRECTORIES, name)));
      if (found) checkDirectory(found, Number(name), context);
    }
  },
};
