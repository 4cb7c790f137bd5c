// Tells the places whose contents must last from those that are meant to be lost.
import { type Bytes, isAtOrBelow, joinPath, parentPath, pathComponents } from '@hierwatch/contracts';
import type { Facts, RuleContext } from '../../../rule.ts';

const VOLATILE = ['/run', '/dev', '/var/run', '/var/lock'];
/** A name that says that the contents can be lost, such as tmp, .cache or php-sessions. */
const DISPOSABLE_NAME =
  /(?:^|[-_.])(?:te?mp(?:dir)?|caches?|scratch|run|locks?|pids?|sockets?|sessions?|trash|ephemeral-trees)$/i;
/** Distributions empty these on purpose: the address leases of containers, and sudo's record of recent passwords. */
const STATE_OF_ONE_BOOT = ['/var/lib/cni/networks', '/var/lib/sudo/ts', '/var/db/sudo/ts'];
/** Enough to tell a tree with data from an empty skeleton. */
const MAX_ENTRIES_SEARCHED = 1000;

function isDisposable(path: Bytes): boolean {
  // Programs may count on /var/tmp to outlast a boot.
  if (path === '/var/tmp') return false;
  if ([...VOLATILE, ...STATE_OF_ONE_BOOT].some((top) => isAtOrBelow(path, top))) return true;
  return pathComponents(path).some((name) => DISPOSABLE_NAME.test(name));
}

function isInMemory(path: Bytes, { tree }: Facts): boolean {
  for (let place = path; place !== '/'; place = parentPath(place)) {
    const mount = tree.mounts.at(place);
    if (mount) return mount.type === 'tmpfs' || mount.type === 'ramfs';
  }
  return false;
}

/** `followLinks` is false for a user's lines, whose paths are never looked up. */
export function isLastingPlace(path: Bytes, facts: Facts, followLinks = true): boolean {
  if (isDisposable(path)) return false;
  const real = followLinks ? facts.realPath(path) : path;
  return !isDisposable(real) && !isInMemory(real, facts);
}

/** Whether there is a regular file anywhere in a directory. A tree too large to search counts as holding one. */
export function holdsFiles(directory: Bytes, context: RuleContext): boolean {
  const { tree } = context.facts;
  const search = (): boolean => {
    if (tree.lstat(directory)?.stat.type !== 'directory') return false;
    let left = MAX_ENTRIES_SEARCHED;
    const waiting = [directory];
    for (const current of waiting) {
      for (const name of tree.list(current)) {
        const path = joinPath(current, name);
        // Removal stops at a mount point.
        const type = tree.mounts.at(path) ? undefined : tree.lstat(path)?.stat.type;
        if (type === 'file' || --left < 0) return true;
        if (type === 'directory') waiting.push(path);
      }
    }
    return false;
  };
  return context.attempt(search) ?? false;
}
