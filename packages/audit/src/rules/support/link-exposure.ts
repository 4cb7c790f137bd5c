import { type Bytes, joinPath, parentPath } from '@hierwatch/contracts';
import type { Found } from '@hierwatch/linux';
import { oncePer } from '../../once.ts';
import type { Facts } from '../../rule.ts';
import { STICKY } from './modes.ts';
import { SystemPaths } from './system-paths.ts';
import { routeTo } from './trust/route.ts';
import { type Writer, writersOf } from './writers.ts';

export interface LinkExposure extends Found {
  writers: Writer[];
}

/**
 * The first place on a symlink's way that someone other than root can change. The system's own directories are
 * passed over, since they have findings of their own. Throws UnseenError.
 */
export function exposureOfLink(link: Bytes, facts: Facts): LinkExposure | undefined {
  const text = facts.tree.readLink(link);
  // Most links name a file beside them, which the walk judges anyway.
  if (text === undefined || (!text.includes('/') && text !== '..')) return undefined;
  const { steps, target, absent } = routeTo(text, facts, parentPath(link));
  /** Set after a directory that is sticky and writable: others can add a name to it, but not replace one of root's. */
  let sticky: LinkExposure | undefined;
  for (const step of steps) {
    const { path, stat } = step;
    if (stat.type === 'symlink' && sticky && stat.uid !== 0) return sticky;
    if (stat.type !== 'file' && stat.type !== 'directory') continue;
    const writers = SystemPaths.of(facts).regionOf(path) === 'elsewhere' ? writersOf(path, stat, facts) : [];
    const exposure = writers.length > 0 ? { path, stat, writers } : undefined;
    const shieldsNext = stat.type === 'directory' && stat.uid === 0 && stat.mode & STICKY && step !== target;
    if (exposure && !shieldsNext) return exposure;
    sticky = exposure;
  }
  return absent === undefined ? undefined : sticky;
}

/** The links among the system's commands that depend on each such place, in order. */
export const commandLinksByExposure = oncePer((facts: Facts): Map<Bytes, Bytes[]> => {
  const links = new Map<Bytes, Bytes[]>();
  for (const directory of SystemPaths.of(facts).commands) {
    for (const name of facts.ifSeen(() => [...facts.tree.list(directory)].sort()) ?? []) {
      const link = joinPath(directory, name);
      const place = facts.ifSeen(() => exposureOfLink(link, facts))?.path;
      if (place !== undefined) links.set(place, [...(links.get(place) ?? []), link]);
    }
  }
  return links;
});
