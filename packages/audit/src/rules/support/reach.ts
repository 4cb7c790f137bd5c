import { type Bytes, isAtOrBelow } from '@hierwatch/contracts';
import { oncePer } from '../../once.ts';
import type { Facts, Surroundings } from '../../rule.ts';

const MAX_REMEMBERED = 1000;

/** The directories that a bind mount shows at a second path, where what closes the first does not apply. */
const boundElsewhere = oncePer(({ tree: { mounts } }: Facts): Bytes[] =>
  mounts.all().flatMap((mount) => (mount.root === '/' ? [] : mounts.originalsOf(mount))),
);

/** Whether a bind mount leads to `path` without passing `barrier`, a directory above it. */
export function isBoundElsewhere(barrier: Bytes, path: Bytes, facts: Facts): boolean {
  return boundElsewhere(facts).some(
    (source) => source !== barrier && isAtOrBelow(source, barrier) && isAtOrBelow(path, source),
  );
}

const knownPrivate = oncePer((_facts: Facts) => new Map<Bytes, boolean>());

/** Whether a directory's group lets in nobody but its owner, as with a 0750 home and a group per user. */
function hasPrivateGroup(path: Bytes, facts: Facts): boolean {
  const stat = facts.tree.lstat(path)?.stat;
  if (!stat || stat.mode & 0o001 || facts.accessAcl(path).length > 0) return false;
  const owner = facts.accounts.userName(stat.uid);
  const members = facts.accounts.localMembers(stat.gid);
  // A directory service lists no members here, but names a user's own group after the user.
  if (!members) return facts.accounts.groupName(stat.gid) === owner;
  return members.every((name) => name === owner || name === 'root');
}

/** The directory above a path that keeps out everyone but its owner and root, if there is one. */
export function privateDirectoryAbove(path: Bytes, surroundings: Surroundings, facts: Facts): Bytes | undefined {
  const { closedAncestor, privateAncestor } = surroundings;
  if (closedAncestor === undefined) return undefined;
  const known = knownPrivate(facts);
  if (known.size >= MAX_REMEMBERED) known.clear();
  if (privateAncestor === undefined && !known.has(closedAncestor)) {
    known.set(closedAncestor, facts.ifSeen(() => hasPrivateGroup(closedAncestor, facts)) ?? false);
  }
  const barrier = privateAncestor ?? (known.get(closedAncestor) ? closedAncestor : undefined);
  if (barrier === undefined) return undefined;
  return isBoundElsewhere(barrier, path, facts) ? undefined : barrier;
}

/** Whether the entry is in a leftover that a stale rule reports as a whole, and that only root can enter. */
export function isInPrivateLeftover({ privateAncestor }: Surroundings, facts: Facts): boolean {
  return privateAncestor !== undefined && facts.isPrivateLeftover(privateAncestor);
}
