import { type Bytes, PROFILES } from '@hierwatch/contracts';
import type { Facts, Observation, Rule } from '../rule.ts';
import { anssi, cis } from './support/controls.ts';
import { describeAccess } from './support/modes.ts';
import { fixFor } from './support/trust/exposure-fix.ts';
import type { Exposure } from './support/trust/exposures.ts';
import { exposuresOf } from './support/trust/find-exposures.ts';
import { purposeOf } from './support/trust/trusted-places.ts';
import { describeWriters } from './support/writers.ts';

/** Their findings about the same owner are left out below a directory that this rule reports. */
const RULES_COVERED = ['config-writable', 'secret-readable', 'package-drift', 'tmpfiles-drift'];

function describeHarm({ path, stat, reason, writers }: Exposure, facts: Facts): Bytes {
  const who = describeWriters(writers, facts);
  const isDirectory = stat?.type === 'directory';
  if (reason.kind === 'route') {
    const where = reason.source ? ` (${reason.source.file}:${reason.source.line})` : '';
    if (!stat) return `This path can be created by ${who}, and leads to ${reason.target}, which ${reason.use}${where}.`;
    return path === reason.target
      ? `This ${isDirectory ? 'directory' : 'file'}, which ${reason.use}${where}, can be changed by ${who}.`
      : `This path can be changed by ${who}, and is on the way to ${reason.target}, which ${reason.use}${where}.`;
  }
  const what = isDirectory ? 'What is in this directory' : `This ${stat?.type === 'socket' ? 'socket' : 'file'}`;
  const verb = stat?.type === 'socket' ? 'used' : 'changed';
  if (reason.kind === 'home') return `${what} can be ${verb} by ${who}, who can then act as ${reason.user.name}.`;
  const purpose = purposeOf(path);
  return `${what} can be ${verb} by ${who}, and root ${purpose ? `relies on it for ${purpose}` : 'runs or trusts files below it'}.`;
}

/** A careless mode in a user's home harms nobody while only that user can enter the home. */
function closedHomeAbove({ path, reason, writers }: Exposure, facts: Facts): Bytes | undefined {
  if (reason.kind !== 'home' || reason.user.id === 0 || writers.some(({ through }) => through === 'ownership'))
    return undefined;
  const home = facts.tree.stat(reason.user.home);
  return home && home.path !== path && home.stat.uid === reason.user.id && !(home.stat.mode & 0o011)
    ? home.path
    : undefined;
}

function observe(exposure: Exposure, facts: Facts): Observation {
  const { path, stat, reason, writers, joined, exemption } = exposure;
  const owner = reason.kind === 'home' ? reason.user.name : 'root';
  const acls = writers.filter(({ through }) => through === 'acl' || through === 'default-acl');
  const closedHome = closedHomeAbove(exposure, facts);
  const below = joined === 1 ? 'one such entry' : `${joined} such entries`;
  return {
    path,
    stat,
    exemption,
    severity: closedHome ? 'low' : undefined,
    message:
      describeHarm(exposure, facts) +
      (closedHome ? ` For now, others cannot reach it: ${closedHome} is closed to them.` : '') +
      (joined > 0 ? ` The same holds for ${below} below it.` : ''),
    observed: stat
      ? describeAccess(stat, facts) + (acls.length > 0 ? `, writable by ${describeWriters(acls, facts)}` : '')
      : 'a name that does not exist, in a directory that others can write to',
    expected: `owned by ${owner}, and writable by no one else`,
    source: reason.kind === 'route' ? reason.source : undefined,
    ...(joined > 0 && { details: { count: joined + 1 }, covers: RULES_COVERED }),
    ...(exemption === undefined && fixFor(exposure, facts)),
  };
}

export const configWritable: Rule = {
  info: {
    id: 'config-writable',
    title: 'File that root runs or trusts, and others can change',
    severity: 'high',
    description:
      'An account other than root can change something that root runs or trusts, by its owner, group, mode, ACL or ' +
      'default ACL. That is: the settings for accounts, sudo, PAM, SSH, services, cron, the linker, shells, package ' +
      'managers, udev and booting; root’s home; the programs that root’s units, cron jobs, sudo rules and hooks name; and ' +
      'every directory and link target on the way. The same goes for a login user’s SSH and shell files, with that ' +
      'user in root’s place. One cause is one finding, at the highest place where it holds. A service’s own settings ' +
      'are not judged, and system-path-writable judges the bin and lib directories.',
    rationale:
      'Root obeys these files without asking. Whoever can change one of them, or rename a directory above it, becomes ' +
      'root at the next login, job, upgrade or boot.',
    fix: 'Check that the content is what it should be. Then give it to root and take write access from everyone else, ACL entries included. Move a program that root runs out of a directory that another account needs to own.',
    references: ['sudoers(5), SECURITY NOTES', 'sshd(8), FILES', 'ld.so(8)', 'acl(5)'],
    controls: [...cis('7.1.1', '7.1.3', '5.1.1', '2.4.1.2'), ...anssi('R50')],
    profiles: [...PROFILES],
  },
  checksNestedRoots: true,
  checkHost(context): void {
    const { facts } = context;
    const { exposures, unseen } = exposuresOf(facts);
    for (const problem of unseen) context.unseen(problem);
    for (const exposure of exposures) context.attempt(() => context.report(observe(exposure, facts)));
  },
};
