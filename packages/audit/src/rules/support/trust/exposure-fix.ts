// What to do about a place that others can change.
import { type Bytes, escapeBytes, isAtOrBelow, isBelow } from '@hierwatch/contracts';
import type { Stat } from '@hierwatch/linux';
import type { RestrictRemedy } from '../../../remedy/harmless.ts';
import type { Facts, Observation } from '../../../rule.ts';
import { mountOptionsAdvice } from '../modeless-mounts.ts';
import { shellPath } from '../shell-path.ts';
import { lineThatUndoes, restrictionAgainst, WHOLE_TREE } from '../writers.ts';
import type { Exposure } from './exposures.ts';
import { exposuresOf } from './find-exposures.ts';

type Fix = Pick<Observation, 'advice' | 'remedy'>;

const CHECK_FIRST = 'Check that nobody has changed it: whatever it holds now, root will obey.';
const MAX_EXCEPTIONS = 500;

/** After chown -R or chmod -R on /etc, all of it needs mending. Elsewhere, what root does not trust is left alone. */
function exceptionsOf({ path, isUniform, untrusted }: Exposure): Bytes[] {
  return isUniform && isAtOrBelow(path, '/etc') ? [] : untrusted.toSorted();
}

/** No fix can know whose the other entries were before a recursive chown. */
function aboutTheRest({ untrusted, writers }: Exposure, except: Bytes[]): Bytes {
  if (untrusted.length === 0 || !writers.some(({ through }) => through === 'ownership')) return '';
  return except.length > 0
    ? ' It changes only what root trusts. If the rest was given away too, restore its owners from a backup or a like host.'
    : " Services' own settings, such as those of a database, and the group of /etc/shadow lost their owners too. Restore " +
        'those from a backup or a like host, or the services will not start.';
}

function giveToRoot(exposure: Exposure, stat: Stat, facts: Facts): Fix {
  const { path, writers, joined, joinedWriters } = exposure;
  const remedy: RestrictRemedy = restrictionAgainst([...writers, ...joinedWriters]);
  const steps = [
    remedy.owner && 'give it to root',
    remedy.mode && 'take write permission from its group and others',
    remedy.aclEntries && 'remove the ACL entries that let others write',
  ].filter(Boolean);
  const opensNewFiles = writers.some(({ through, isNamed }) => through === 'default-acl' && !isNamed);
  if (opensNewFiles) steps.push(`remove its default ACL with setfacl -k -- ${shellPath(facts, path)}`);
  const advice = `${CHECK_FIRST} Then ${steps.join(', and ')}`;
  if (joined === 0) {
    const names =
      stat.type === 'file' && stat.links > 1 ? ` It has ${stat.links} names: replace it with a copy first.` : '';
    return { advice: `${advice}.${names}`, remedy };
  }

  const except = exceptionsOf(exposure);
  if (remedy.owner && stat.gid !== 0) remedy.group = { from: stat.gid, to: 0 };
  const tree = { ...WHOLE_TREE, ...(except.length > 0 && { except: except.map(escapeBytes) }) };
  return {
    advice: `${advice}, here and below. The fix script does that without following links.${aboutTheRest(exposure, except)}`,
    remedy: except.length <= MAX_EXCEPTIONS ? { ...remedy, tree } : undefined,
  };
}

function giveToUser({ path, writers, joined, reason }: Exposure, stat: Stat, facts: Facts): Fix {
  const user = reason.kind === 'home' ? reason.user : undefined;
  const check = `Check it for keys or commands that ${user?.name} did not put there.`;
  if (!user || !writers.some(({ through }) => through === 'ownership')) {
    return {
      advice: `${check} Then take write access from everyone else${joined > 0 ? ', here and below' : ''}.`,
      remedy: { ...restrictionAgainst(writers), ...(joined > 0 && { tree: WHOLE_TREE }) },
    };
  }
  if (path === facts.realPath(user.home) && !isBelow(path, facts.realPath('/home'))) {
    return { advice: `${check} If the directory is shared on purpose, give ${user.name} another home.` };
  }
  // Not a step of the fix script, which never gives anything to an account other than root.
  const command = `chown -h${joined > 0 ? 'R' : ''} --from=${stat.uid} ${user.id} -- ${shellPath(facts, path)}`;
  return { advice: `${check} Then give it back to ${user.name}, which widens that user's access: ${command}` };
}

function forRoute(exposure: Exposure, facts: Facts): Fix {
  const { path, stat, reason, writers, joined } = exposure;
  if (reason.kind !== 'route') return {};
  const isInHome = facts.loginUsers().some(({ id, home }) => id !== 0 && isAtOrBelow(path, facts.realPath(home)));
  // A directory outside the table may be an application's own, which must keep its owner.
  const isSafeToTake = stat?.type === 'file' ? !isInHome && joined === 0 : path === '/home' && joined === 0;
  // Whoever planted a link or a line must not be able to aim the fix at another account's file.
  const isAimedByOthers = reason.authors.some(
    (author) => !writers.some(({ kind, id }) => kind === author.kind && id === author.id),
  );
  if (stat && isSafeToTake && !isAimedByOthers) return giveToRoot(exposure, stat, facts);
  return {
    advice:
      `Move ${reason.target} to a place that only root can change, and point to it there, or stop running it as root. ` +
      'Give this path to root instead only if its present owner does not need it.',
  };
}

export function fixFor(exposure: Exposure, facts: Facts): Fix {
  const { path, stat, reason, writers } = exposure;
  const options = mountOptionsAdvice(path, facts);
  if (options) return { advice: options };
  if (!stat || reason.kind === 'route') return forRoute(exposure, facts);
  const line = lineThatUndoes(writers, path, facts);
  if (line) return { advice: `Line ${line.line} of ${line.file} grants this at every boot. Change that line first.` };
  if (stat.type === 'socket') {
    return {
      advice: 'Close it to others, and add those who need it to its group.',
      remedy: restrictionAgainst(writers),
    };
  }
  return reason.kind === 'home' && reason.user.id !== 0
    ? giveToUser(exposure, stat, facts)
    : giveToRoot(exposure, stat, facts);
}

/**
 * Whether an entry has its owner from a chown -R that config-writable reports further up, and mends with it. Other
 * rules then say nothing about that owner, or about the group that came with it.
 */
export function takeoverAbove(path: Bytes, { uid }: Stat, facts: Facts): Stat | undefined {
  if (uid === 0 || !facts.isEnabled('config-writable')) return undefined;
  return exposuresOf(facts).exposures.find((exposure) => {
    if (exposure.stat?.uid !== uid || exposure.exemption || !isBelow(path, exposure.path)) return false;
    const { remedy } = fixFor(exposure, facts);
    if (remedy?.action !== 'restrict' || !remedy.tree || !remedy.owner) return false;
    return !exceptionsOf(exposure).some((place) => isAtOrBelow(path, place));
  })?.stat;
}
