// A change to a hard-linked file shows under all of its names, and only a search finds them.
import { type Bytes, parentPath } from '@hierwatch/contracts';
import { UnseenError, type Visitor, walk } from '@hierwatch/linux';
import { find } from './resolve.ts';
import type { Run } from './run.ts';
import { identityOf } from './virtual-tree.ts';

const MAX_ENTRIES_SEARCHED = 500_000;

interface LinkSearch {
  path: Bytes;
  links: number;
  names: Set<Bytes>;
}

/** Loads those names into the virtual tree, searching each directory from the file up to its mount point once. */
export function loadOtherHardLinks(run: Run): void {
  const { tree } = run;
  const searches = new Map<string, LinkSearch>();
  for (const [identity, inode] of tree.hardLinked) {
    const origin = inode.causes && inode.origin;
    if (origin) searches.set(identity, { path: origin.path, links: origin.stat.links, names: new Set() });
  }

  const searched = new Set<Bytes>();
  let budget = MAX_ENTRIES_SEARCHED;
  const visitor: Visitor = {
    visit: (entry) => {
      if (budget-- <= 0 || entry.mount) return undefined;
      if (entry.type === 'directory') return searched.has(entry.path) ? undefined : visitor;
      searches.get(identityOf(entry) ?? '')?.names.add(entry.path);
      return undefined;
    },
    // Links that were not found are reported below.
    unseen: () => {},
  };
  for (const { path, links, names } of searches.values()) {
    const top = tree.disk.mounts.holding(path).path;
    for (let directory = path; directory !== top && names.size < links && budget > 0; ) {
      directory = parentPath(directory);
      if (!searched.has(directory)) walk(tree.disk, directory, visitor);
      searched.add(directory);
    }
    for (const name of names) run.observe(() => find(tree, name, { follow: false }));
    if (names.size >= links) continue;
    const explanation = `It has ${links} hard links, which all change with it, and only ${names.size} were found.`;
    run.noteUnseen(new UnseenError(path, 'too-large', explanation));
  }
}
