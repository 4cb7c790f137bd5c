import { type Bytes, joinPath, parentPath, pathComponents } from '@hierwatch/contracts';
import type { Found } from '@hierwatch/linux';
import type { Facts } from '../../rule.ts';
import { STICKY } from './modes.ts';
import { SystemPaths } from './system-paths.ts';
import { type Writer, writersOf } from './writers.ts';

const MAX_LINKS = 40;

export interface Exposure extends Found {
  writers: Writer[];
}

/**
 * The first place on a symlink's way that someone other than root can change. The system's own directories are
 * passed over, since they have findings of their own. Throws UnseenError.
 */
export function exposureOfLink(link: Bytes, facts: Facts): Exposure | undefined {
  const { tree } = facts;
  const paths = SystemPaths.of(facts);
  const first = tree.readLink(link);
  // Most links name a file beside them, which the walk judges anyway.
  if (first === undefined || (!first.includes('/') && first !== '..')) return undefined;

  let here = first.startsWith('/') ? '/' : parentPath(link);
  const pending = pathComponents(first);
  /** Set while `here` is sticky and writable: others can add a name to it, but not replace one of root's. */
  let sticky: Exposure | undefined;
  let links = 0;
  for (let name = pending.shift(); name !== undefined && links < MAX_LINKS; name = pending.shift()) {
    const path = name === '..' ? parentPath(here) : joinPath(here, name);
    // /dev/null, /proc/self and their like are no files that anyone could replace.
    if (tree.mounts.holding(path).kind !== 'local') return undefined;
    const stat = tree.lstat(path)?.stat;
    if (!stat) return sticky;
    if (stat.type === 'symlink') {
      if (sticky && stat.uid !== 0) return sticky;
      const target = tree.readLink(path) ?? '';
      pending.unshift(...pathComponents(target));
      links++;
      if (target.startsWith('/')) [here, sticky] = ['/', undefined];
      continue;
    }
    if (stat.type !== 'file' && stat.type !== 'directory') return undefined;
    const writers = paths.regionOf(path) === 'elsewhere' ? writersOf(path, stat, facts) : [];
    const exposure = writers.length > 0 ? { path, stat, writers } : undefined;
    const shieldsNext = stat.type === 'directory' && stat.uid === 0 && stat.mode & STICKY && pending.length > 0;
    if (exposure && !shieldsNext) return exposure;
    [here, sticky] = [path, exposure];
  }
  return undefined;
}
