import { type Bytes, joinPath, parentPath, pathComponents } from '@hierwatch/contracts';
import type { Found, Stat } from '@hierwatch/linux';
import { oncePer } from '../../../once.ts';
import type { Facts } from '../../../rule.ts';

/** Every inode that the kernel meets while it resolves a path. Whoever can change one of them chooses the result. */
export interface Route {
  /** The directories and symlinks in order, and then the target. */
  steps: Found[];
  target?: Found;
  /** The first name that does not exist, if one does not. */
  absent?: Bytes;
}

const MAX_LINKS = 40;
const MAX_REMEMBERED = 10_000;

/** Hundreds of links lead through the same few directories. */
const knownDirectories = oncePer((_facts: Facts) => new Map<Bytes, { stat: Stat; link?: Bytes }>());

function look(path: Bytes, facts: Facts): { stat: Stat; link?: Bytes } | undefined {
  const known = knownDirectories(facts);
  const remembered = known.get(path);
  if (remembered) return remembered;
  const stat = facts.tree.lstat(path)?.stat;
  if (!stat) return undefined;
  const found = { stat, link: stat.type === 'symlink' ? facts.tree.readLink(path) : undefined };
  if (stat.type !== 'file' && known.size < MAX_REMEMBERED) known.set(path, found);
  return found;
}

/** Resolves `path` from `start`, a directory whose path holds no symlink. Throws UnseenError. */
export function routeTo(path: Bytes, facts: Facts, start: Bytes = '/'): Route {
  const steps: Found[] = [];
  const pending = pathComponents(path);
  let here = path.startsWith('/') ? '/' : start;
  let links = 0;
  for (let name = pending.shift(); name !== undefined; name = pending.shift()) {
    if (name === '.') continue;
    const next = name === '..' ? parentPath(here) : joinPath(here, name);
    // /dev/null, /proc/self and their like are no files that anyone could replace.
    if (facts.tree.mounts.holding(next).kind === 'pseudo' || next === '/dev/null') return { steps };
    const found = look(next, facts);
    if (!found) return { steps, absent: next };
    steps.push({ path: next, stat: found.stat });
    if (found.link === undefined) {
      if (found.stat.type !== 'directory' && pending.length > 0) return { steps };
      here = next;
    } else {
      if (++links > MAX_LINKS) return { steps };
      pending.unshift(...pathComponents(found.link));
      if (found.link.startsWith('/')) here = '/';
    }
  }
  const last = steps.at(-1);
  return { steps, target: last?.path === here ? last : undefined };
}
