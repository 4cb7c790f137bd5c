import type { Bytes } from '@hierwatch/contracts';
import type { Tree } from '../tree.ts';
import type { UnseenError } from '../unseen.ts';
import { asDatabaseProblem, forEachLine, type PackageDatabase, unreadableDatabase } from './database.ts';
import { PathIndex } from './path-index.ts';

const DIRECTORY = '/var/lib/dpkg';
const MAX_TABLE_BYTES = 16 * 2 ** 20;

interface Diversion {
  from: Bytes;
  to: Bytes;
  /** The one package whose file stays at `from`; a colon if the administrator made the diversion. */
  by: Bytes;
}

function withoutArchitecture(name: Bytes): Bytes {
  return name.replace(/:.*/, '');
}

function linesOf(tree: Tree, table: Bytes): Bytes[] {
  return tree.readFile(`${DIRECTORY}/${table}`, MAX_TABLE_BYTES)?.split('\n') ?? [];
}

/** The dpkg tool alone, as on a build host of another family, leaves the status file empty. */
export function hasDpkg(tree: Tree): boolean {
  return (tree.stat(`${DIRECTORY}/status`)?.stat.size ?? 0) > 0;
}

/** The modes that dpkg-statoverride has recorded, by path. */
export function readStatOverrides(tree: Tree): Map<Bytes, number> {
  const matches = linesOf(tree, 'statoverride').map((line) => /^\S+ \S+ ([0-7]+) (\/.*)$/s.exec(line));
  return new Map(matches.flatMap((match) => (match ? [[match[2] ?? '', Number.parseInt(match[1] ?? '', 8)]] : [])));
}

export class DpkgDatabase implements PackageDatabase {
  problem: UnseenError | undefined;
  private readonly index = new PathIndex();
  private readonly divertedFrom = new Map<Bytes, Diversion>();
  private readonly divertedTo = new Map<Bytes, Diversion>();
  private readonly unreadLists: Bytes[];
  private checkedForMissingLists = false;

  constructor(private readonly tree: Tree) {
    const lines = linesOf(tree, 'diversions');
    for (let at = 0; at + 2 < lines.length; at += 3) {
      const [from = '', to = '', by = ''] = lines.slice(at, at + 3);
      this.divertedFrom.set(from, { from, to, by });
      this.divertedTo.set(to, { from, to, by });
    }
    this.unreadLists = [...tree.list(`${DIRECTORY}/info`)].filter((file) => file.endsWith('.list')).reverse();
  }

  readMore(): boolean {
    const file = this.unreadLists.pop();
    if (file === undefined) return false;
    this.index.beginPackage(file.slice(0, -'.list'.length));
    this.noteProblemOf(() => this.index.addLines(this.tree.readChunks(`${DIRECTORY}/info/${file}`)));
    return true;
  }

  ownersOf(names: Bytes[]): Bytes[] {
    while (this.readMore());
    const owners = names.flatMap((name) => [...this.installedAt(name), ...this.movedTo(name)]);
    // Only a miss depends on every list being there.
    if (owners.length === 0 && !this.checkedForMissingLists) {
      this.checkedForMissingLists = true;
      this.noteProblemOf(() => this.checkForMissingLists());
    }
    return owners;
  }

  private installedAt(path: Bytes): Bytes[] {
    const diversion = this.divertedFrom.get(path);
    const owners = this.index.ownersOf(path);
    return diversion ? owners.filter((owner) => withoutArchitecture(owner) === diversion.by) : owners;
  }

  private movedTo(path: Bytes): Bytes[] {
    const diversion = this.divertedTo.get(path);
    if (!diversion) return [];
    return this.index.ownersOf(diversion.from).filter((owner) => withoutArchitecture(owner) !== diversion.by);
  }

  /** Images are sometimes slimmed down by deleting the lists. */
  private checkForMissingLists(): void {
    const listed = new Set(this.index.packages.map(withoutArchitecture));
    let name = '';
    forEachLine(this.tree.readChunks(`${DIRECTORY}/status`), (line) => {
      if (line.startsWith('Package: ')) name = line.slice('Package: '.length).trim();
      else if (line.startsWith('Status: ') && line.endsWith(' installed') && !listed.has(name)) {
        throw unreadableDatabase(DIRECTORY, `The list of the files of ${name} is missing.`);
      }
    });
  }

  private noteProblemOf(read: () => void): void {
    try {
      read();
    } catch (error) {
      const problem = asDatabaseProblem(error);
      this.problem ??= problem;
    }
  }
}
