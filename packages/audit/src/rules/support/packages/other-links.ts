// A hard link shares its mode and capabilities with the file's other names, so changing it would change them too.
import { type Bytes, joinPath } from '@hierwatch/contracts';
import type { Entry, Stat } from '@hierwatch/linux';
import { oncePer } from '../../../once.ts';
import type { Facts, Observation } from '../../../rule.ts';
import { shellPath } from '../shell-path.ts';
import { shippedPrograms } from './debian-setuid.ts';

/** Searched, with the depth below each. The kernel cannot list an inode's names, so these are the likely places. */
const PROGRAM_DIRECTORIES: [Bytes, number][] = [
  ['/usr/bin', 0],
  ['/usr/sbin', 0],
  ['/bin', 0],
  ['/sbin', 0],
  ['/usr/libexec', 2],
  ['/usr/local/bin', 0],
  ['/usr/local/sbin', 0],
];

const inodeKey = ({ filesystem, inode }: Stat): string => `${filesystem}/${inode}`;

/** The names of the installed programs that have several, by inode. */
const linkedPrograms = oncePer(({ tree, packages, realPath, ifSeen }: Facts): Map<string, Set<Bytes>> => {
  const names = new Map<string, Set<Bytes>>();
  const note = (path: Bytes, stat: Stat): void => {
    if (stat.type !== 'file' || stat.links < 2) return;
    names.set(inodeKey(stat), (names.get(inodeKey(stat)) ?? new Set<Bytes>()).add(path));
  };
  const search = (path: Bytes, depth: number): void =>
    ifSeen(() => {
      const found = tree.lstat(path);
      if (found) note(found.path, found.stat);
      if (found?.stat.type !== 'directory' || depth < 0) return;
      for (const name of [...tree.list(path)]) search(joinPath(path, name), depth - 1);
    });
  for (const [directory, depth] of new Map(PROGRAM_DIRECTORIES.map(([path, depth]) => [realPath(path), depth])))
    search(directory, depth);
  for (const { path } of shippedPrograms()) search(path, -1);
  ifSeen(() => {
    for (const path of packages.overrides().keys()) search(path, -1);
  });
  packages.forEachRecordedFile(
    (_file, path, stat) => note(path, stat),
    () => {},
  );
  return names;
});

/** The installed programs that are the same inode as this entry. */
export function otherLinksOf(entry: Entry, facts: Facts): Bytes[] {
  if (entry.links < 2) return [];
  return [...(linkedPrograms(facts).get(inodeKey(entry)) ?? [])].filter((path) => path !== entry.path).sort();
}

/** For an entry that no package ships: another name of it that a package or an override accounts for. */
export function legitimateLinkOf(entry: Entry, facts: Facts): Bytes | undefined {
  const { packages } = facts;
  return otherLinksOf(entry, facts).find((path) => packages.overrides().has(path) || packages.filesAt(path).length > 0);
}

/** Advice for an unpackaged file that has other names. It never changes the inode. */
export function adviseOnLink(
  entry: Entry,
  original: Bytes | undefined,
  facts: Facts,
): Pick<Observation, 'advice' | 'remedy'> {
  const path = shellPath(facts, entry.path);
  if (original !== undefined) {
    return {
      advice: `Remove this link, and find out who made it. It would keep the old program usable after ${original} is upgraded. Do not change its permissions: that would change ${original} too.`,
      remedy: { action: 'remove' },
    };
  }
  const mountPoint = shellPath(facts, facts.tree.mounts.holding(entry.path).path);
  return {
    advice: `The file has ${entry.links} names, and a change to its permissions affects them all. Remove the names that should not exist. List them with: find ${mountPoint} -xdev -samefile ${path}`,
  };
}
