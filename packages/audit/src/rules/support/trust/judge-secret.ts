// Who can read a secret that is not theirs.
import { type Bytes, isAtOrBelow, parentPath } from '@hierwatch/contracts';
import type { Found, LocalUser, Stat } from '@hierwatch/linux';
import type { Facts, Observation } from '../../../rule.ts';
import { mountOptionsAdvice } from '../modeless-mounts.ts';
import { describeAccess } from '../modes.ts';
import { isBoundElsewhere } from '../reach.ts';
import { shellPath } from '../shell-path.ts';
import { describeWriters, isPerson, isSelf, peopleIn, readersOf, restrictionAgainst, type Writer } from '../writers.ts';
import { takeoverAbove } from './exposure-fix.ts';
import { routeTo } from './route.ts';
import { PASSWORD_HASHES, type SecretKind } from './secret-places.ts';

export type Holder = Pick<LocalUser, 'id' | 'gid' | 'name'>;

function isIntended(reader: Writer, kind: SecretKind, holder: Holder | undefined, facts: Facts): boolean {
  if (reader.kind === 'everyone') return false;
  if (holder && isSelf(reader, holder, facts)) return true;
  // No service needs what is in the home of root or of a person.
  if (holder && (holder.id === 0 || isPerson(holder.id, facts))) return false;
  if (reader.kind === 'user') return !kind.groups && !isPerson(reader.id, facts);
  const name = facts.accounts.groupName(reader.id);
  // Membership of ssl-cert is how Debian hands out a key on purpose.
  if (!kind.groups && name === 'ssl-cert') return true;
  if (peopleIn(reader.id, facts).length > 0) return false;
  return kind.groups ? kind.groups.includes(name) : !isPerson(reader.id, facts);
}

/** Whether a directory certainly keeps a reader out. `mayRead` says who is meant to get in. */
function keepsOut({ path, stat }: Found, reader: Writer, mayRead: (account: Writer) => boolean, facts: Facts): boolean {
  if (stat.type !== 'directory' || stat.mode & 0o001) return false;
  const entering: Writer[] = [{ kind: 'user', id: stat.uid, through: 'ownership' }];
  if (stat.mode & 0o010) {
    entering.push({ kind: 'group', id: stat.gid, through: 'mode' });
    for (const { tag, id, permissions } of facts.accessAcl(path)) {
      if (id !== undefined && permissions & 1)
        entering.push({ kind: tag === 'user' ? tag : 'group', id, through: 'acl' });
    }
  }
  const isReader = ({ kind, id }: Writer): boolean => kind === reader.kind && id === reader.id;
  return entering.every((account) => account.id === 0 || (mayRead(account) && !isReader(account)));
}

/** `holder` is the user whose secret it is, if it is not the system's. Throws UnseenError. */
export function judgeSecret(
  { path, stat }: Found,
  kind: SecretKind,
  holder: Holder | undefined,
  facts: Facts,
): Observation | undefined {
  if (stat.size === 0 && (kind.reliesOnDirectory || path.includes('/opasswd'))) return undefined;
  const mayRead = (account: Writer): boolean => isIntended(account, kind, holder, facts);
  let readers = readersOf(path, stat, facts).filter((reader) => !mayRead(reader));
  const takeover = readers.length > 0 ? takeoverAbove(path, stat, facts) : undefined;
  if (takeover) {
    readers = readers.filter(
      ({ kind: who, id, through }) =>
        through !== 'ownership' && !(who === 'group' && through === 'mode' && id === takeover.gid),
    );
  }
  if (readers.length === 0) return undefined;
  // A person in the group shadow is one cause, which the finding on /etc/shadow stands for.
  const main = kind === PASSWORD_HASHES ? facts.tree.stat('/etc/shadow') : undefined;
  const isByMembership = readers.every((reader) => reader.kind === 'group' && reader.id === main?.stat.gid);
  if (
    main &&
    isByMembership &&
    main.path !== path &&
    main.stat.mode & 0o040 &&
    facts.accounts.groupName(main.stat.gid) === 'shadow'
  )
    return undefined;

  const barrier = routeTo(parentPath(path), facts).steps.find(
    (step) =>
      readers.every((reader) => keepsOut(step, reader, mayRead, facts)) && !isBoundElsewhere(step.path, path, facts),
  );
  // Behind a closed directory, only a mode that is open to all is worth a note.
  if (barrier && (kind.reliesOnDirectory || !readers.some((reader) => reader.kind === 'everyone'))) return undefined;
  const who = describeWriters(readers, facts);
  return {
    path,
    stat,
    severity: barrier ? 'low' : undefined,
    message:
      `By its place or name, this holds ${kind.holds}. It can be read by ${who}.` +
      (barrier ? ` For now, others cannot reach it: ${barrier.path} is closed to them.` : ''),
    observed: describeAccess(stat, facts) + (readers.some(({ isNamed }) => isNamed) ? ', with an ACL' : ''),
    expected: `readable by ${holder?.name ?? 'root'} only${kind.groups?.[0] === 'shadow' ? ', or also by the group shadow' : ''}`,
    ...fixFor(path, stat, readers, kind, holder, facts),
  };
}

function fixFor(
  path: Bytes,
  stat: Stat,
  readers: Writer[],
  kind: SecretKind,
  holder: Holder | undefined,
  facts: Facts,
): Pick<Observation, 'advice' | 'remedy'> {
  const afterwards = `If anyone may have read it, ${kind.afterwards}.`;
  const options = mountOptionsAdvice(path, facts);
  if (options) return { advice: `${options} ${afterwards}` };
  const isUsualGroup = (reader: Writer): boolean =>
    reader.kind === 'group' && !!kind.groups?.includes(facts.accounts.groupName(reader.id));
  const others = readers.filter((reader) => !isUsualGroup(reader));
  if (others.length === 0) return { advice: `Take every person out of that group, which programs need. ${afterwards}` };

  // sshd refuses a key that even root's own group can read.
  const rootsGroup: Writer[] =
    stat.gid === 0 && stat.mode & 0o070 && !others.some(({ isNamed }) => isNamed)
      ? [{ kind: 'group', id: 0, through: 'mode' }]
      : [];
  const remedy = restrictionAgainst([...others, ...rootsGroup], 'rwx');
  if (remedy.owner && holder && holder.id !== 0) {
    const command = `chown -h ${holder.id} -- ${shellPath(facts, path)}`;
    return { advice: `Give it back to ${holder.name}, which widens that user's access: ${command}` };
  }
  // A service that is not root may be reading its key or password only because everyone can.
  if (kind.reliesOnDirectory && !holder && remedy.mode?.includes('o') && !isAtOrBelow(path, '/var/lib')) {
    return {
      advice: `Close it to others. If a service that does not run as root reads it, first give it that service's group. ${afterwards}`,
      remedy,
    };
  }
  const names =
    stat.links > 1 && stat.type === 'file' ? ` It has ${stat.links} names, and a change affects them all.` : '';
  return {
    advice: `${remedy.owner ? 'Give it to root, and close' : 'Close'} it to others.${names} ${afterwards}`,
    remedy,
  };
}
