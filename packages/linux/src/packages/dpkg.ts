import type { Bytes } from '@hierwatch/contracts';
import type { Tree } from '../tree.ts';
import { ifSeen, type UnseenError } from '../unseen.ts';
import {
  asDatabaseProblem,
  type Digest,
  type PackageDatabase,
  type PackagedFile,
  type PermissionOverride,
  unreadableDatabase,
} from './database.ts';
import { PathIndex } from './path-index.ts';

const DIRECTORY = '/var/lib/dpkg';
const MAX_FILE_BYTES = 64 * 2 ** 20;
const MD5_LENGTH = 32;
/** A healthy host asks about a few paths. Searching the lists' text for those is quicker than building the index. */
const MAX_SEARCHES = 40;
const MAX_SEARCHED_BYTES = 8 * 2 ** 20;

interface Diversion {
  from: Bytes;
  to: Bytes;
  /** The one package whose file stays at `from`; a colon if the administrator made the diversion. */
  by: Bytes;
}

function withoutArchitecture(name: Bytes): Bytes {
  return name.replace(/:.*/, '');
}

function readDpkgFile(tree: Tree, name: Bytes): Bytes {
  return tree.readFile(`${DIRECTORY}/${name}`, MAX_FILE_BYTES) ?? '';
}

/** A host of another family that has only the dpkg tool installed has an empty status file. */
export function hasDpkg(tree: Tree): boolean {
  return (tree.stat(`${DIRECTORY}/status`)?.stat.size ?? 0) > 0;
}

/** What dpkg-statoverride has recorded. */
export function readStatOverrides(tree: Tree): PermissionOverride[] {
  const account = (word: Bytes): Bytes | number => (/^#\d+$/.test(word) ? Number(word.slice(1)) : word);
  return readDpkgFile(tree, 'statoverride')
    .split('\n')
    .flatMap((line) => {
      const [, user = '', group = '', mode = '', path] = /^(\S+) (\S+) ([0-7]+) (\/.*)$/s.exec(line) ?? [];
      if (path === undefined) return [];
      const file = `${DIRECTORY}/statoverride`;
      return { path, file, user: account(user), group: account(group), mode: Number.parseInt(mode, 8) & 0o7777 };
    });
}

/** The script that dpkg runs after it has unpacked a package. Empty if there is none. */
export function readPostinst(tree: Tree, name: Bytes): Bytes {
  return readDpkgFile(tree, `info/${name}.postinst`);
}

export class DpkgDatabase implements PackageDatabase {
  problem: UnseenError | undefined;
  private readonly index = new PathIndex();
  private readonly divertedFrom = new Map<Bytes, Diversion>();
  private readonly divertedTo = new Map<Bytes, Diversion>();
  /** Each package that has a list of files. */
  private readonly packages: Bytes[] = [];
  private readonly smallFiles = new Map<Bytes, Bytes>();
  private searches = 0;
  private searchableLists: Bytes[] | undefined;
  private checkedForMissingLists = false;

  constructor(private readonly tree: Tree) {
    const lines = readDpkgFile(tree, 'diversions').split('\n');
    for (let at = 0; at + 2 < lines.length; at += 3) {
      const [from = '', to = '', by = ''] = lines.slice(at, at + 3);
      this.divertedFrom.set(from, { from, to, by });
      this.divertedTo.set(to, { from, to, by });
    }
    for (const file of tree.list(`${DIRECTORY}/info`)) {
      if (file.endsWith('.list')) this.packages.push(file.slice(0, -'.list'.length));
    }
  }

  readMore(): boolean {
    const name = this.packages[this.index.packages.length];
    if (name === undefined) return false;
    this.index.beginPackage(name);
    this.noteProblemOf(() => this.index.addLines(this.tree.readChunks(`${DIRECTORY}/info/${name}.list`)));
    return true;
  }

  filesAt(names: Bytes[], likely: readonly Bytes[]): PackagedFile[] {
    const guessed = likely.flatMap((name) =>
      this.packages.filter((each) => each === name || each.startsWith(`${name}:`)),
    );
    const lists = (owner: Bytes, path: Bytes): boolean =>
      ifSeen(() => this.linesOf(`${owner}.list`).includes(`\n${path}\n`)) ?? false;
    const inGuessed = this.afterDiversions(names, (path) => guessed.filter((owner) => lists(owner, path)));
    if (inGuessed.length > 0) return inGuessed;

    const files = this.afterDiversions(names, (path) => this.ownersOf(path));
    // A missing list matters only when no owner was found.
    if (files.length === 0 && !this.checkedForMissingLists) {
      this.checkedForMissingLists = true;
      this.noteProblemOf(() => this.checkForMissingLists());
    }
    return files;
  }

  digestOf(file: PackagedFile): Digest | undefined {
    const sums = this.linesOf(`${file.package}.md5sums`);
    // dpkg's own tools write "usr/bin/x", and some others "./usr/bin/x".
    const at = Math.max(sums.indexOf(`  ${file.path.slice(1)}\n`), sums.indexOf(`  .${file.path}\n`));
    const hex = sums.slice(sums.lastIndexOf('\n', at) + 1, Math.max(at, 0)).toLowerCase();
    return hex.length === MD5_LENGTH ? { algorithm: 'md5', hex } : undefined;
  }

  private ownersOf(path: Bytes): Bytes[] {
    const mayUseText = this.index.packages.length === 0 && ++this.searches <= MAX_SEARCHES && !path.includes('\n');
    this.searchableLists = mayUseText ? (this.searchableLists ?? this.readLists()) : undefined;
    if (this.searchableLists)
      return this.packages.filter((_name, at) => this.searchableLists?.[at]?.includes(`\n${path}\n`));
    while (this.readMore());
    return this.index.ownersOf(path);
  }

  /** Undefined if they are too large to keep, or if one cannot be read. */
  private readLists(): Bytes[] | undefined {
    const lists: Bytes[] = [];
    let bytesLeft = MAX_SEARCHED_BYTES;
    for (const name of this.packages) {
      const text = ifSeen(() => this.tree.readFile(`${DIRECTORY}/info/${name}.list`, bytesLeft));
      if (text === undefined) return undefined;
      bytesLeft -= text.length;
      lists.push(`\n${text}\n`);
    }
    return lists;
  }

  /** A file in info/, with a newline before and after every line. */
  private linesOf(name: Bytes): Bytes {
    const text = this.smallFiles.get(name) ?? `\n${readDpkgFile(this.tree, `info/${name}`)}\n`;
    if (text.length < 2 ** 18) this.smallFiles.set(name, text);
    return text;
  }

  /** Whose files lie at these names, given who lists each path. */
  private afterDiversions(names: Bytes[], listedBy: (path: Bytes) => Bytes[]): PackagedFile[] {
    const filesOf = (path: Bytes, keep: (name: Bytes) => boolean): PackagedFile[] =>
      listedBy(path)
        .filter((owner) => keep(withoutArchitecture(owner)))
        .map((owner) => ({ manager: 'dpkg', package: owner, path, permissions: {} }));
    return names.flatMap((path) => {
      const away = this.divertedFrom.get(path);
      const here = this.divertedTo.get(path);
      const stayed = filesOf(path, (name) => !away || name === away.by);
      return here ? [...stayed, ...filesOf(here.from, (name) => name !== here.by)] : stayed;
    });
  }

  /** Images are sometimes slimmed down by deleting the lists. */
  private checkForMissingLists(): void {
    const listed = new Set(this.packages.map(withoutArchitecture));
    const status = readDpkgFile(this.tree, 'status');
    for (const [, name = ''] of status.matchAll(/^Package: *(\S+) *\n(?:.+\n)*?Status: .* installed$/gm)) {
      if (!listed.has(name)) throw unreadableDatabase(DIRECTORY, `The list of the files of ${name} is missing.`);
    }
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
