import type { Bytes } from '@hierwatch/contracts';
import type { Stat } from '../stat.ts';
import type { Tree } from '../tree.ts';
import { UnseenError } from '../unseen.ts';
import { asDatabaseProblem, type PackageDatabase, type PackagedFile, type PermissionOverride } from './database.ts';
import { hashFile } from './digest.ts';
import { DpkgDatabase, hasDpkg, readPostinst, readStatOverrides } from './dpkg.ts';
import { PathAliases } from './path-aliases.ts';
import { PathStatter } from './path-statter.ts';
import { findRpm, readRpm } from './rpm.ts';
import { readSusePermissions } from './suse-permissions.ts';

const MAX_NAMES_SHOWN = 3;

/** A package manager that was found. Its database is read on the first call of `load`. */
interface Manager {
  name: PackagedFile['manager'] | 'unknown';
  load(): PackageDatabase;
}

/** A file on disk against its package's digest. It is `unknown` if there is no digest that this host can compute. */
export type ContentCheck = 'same' | 'changed' | 'unknown';

function unreadable(error: unknown): PackageDatabase {
  return { filesAt: () => [], digestOf: () => undefined, problem: asDatabaseProblem(error) };
}

function manager(name: Manager['name'], read: () => PackageDatabase): Manager {
  let database: PackageDatabase | undefined;
  const load = (): PackageDatabase => {
    try {
      database ??= read();
    } catch (error) {
      database = unreadable(error);
    }
    return database;
  };
  return { name, load };
}

function findManagers(tree: Tree): Manager[] {
  const managers: Manager[] = [];
  try {
    const dpkg = hasDpkg(tree);
    if (dpkg) managers.push(manager('dpkg', () => new DpkgDatabase(tree)));
    const rpm = findRpm(tree);
    if (rpm) managers.push(manager('rpm', () => readRpm(tree, rpm, dpkg)));
  } catch (error) {
    managers.push(manager('unknown', () => unreadable(error)));
  }
  return managers;
}

function describeOwners(files: PackagedFile[]): Bytes {
  const names = [...new Set(files.map((file) => file.package))].sort();
  const more = names.length - MAX_NAMES_SHOWN;
  return names.slice(0, MAX_NAMES_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** The audited system's installed packages, from dpkg and rpm. Each database is read when first needed, and once. */
export class Packages {
  private foundManagers: Manager[] | undefined;
  private foundAliases: PathAliases | undefined;
  private foundOverrides: Map<Bytes, PermissionOverride> | undefined;

  constructor(private readonly tree: Tree) {}

  /** Whether there is a package database, readable or not. */
  get available(): boolean {
    return this.managers().length > 0;
  }

  /** Whether a package manager has recorded modes and owners, or may have. */
  get recordsPermissions(): boolean {
    return this.managers().some(({ name }) => name !== 'dpkg');
  }

  /** Reads a little of the databases, for a caller that cannot pause for long later. False once all is read. */
  readAhead(): boolean {
    return this.managers().some(({ load }) => load().readMore?.());
  }

  /**
   * The records of the packages that ship a path. Empty means that none does: where an unreadable database leaves that
   * open, it throws UnseenError. Naming the `likely` packages saves reading the file lists of all the others.
   */
  filesAt(path: Bytes, likely: readonly Bytes[] = []): PackagedFile[] {
    let problem: UnseenError | undefined;
    for (const { load } of this.managers()) {
      const database = load();
      // dpkg lists the root as "/.".
      const files = database.filesAt(path === '/' ? ['/', '/.'] : this.aliases().of(path), likely);
      if (files.length > 0) return files;
      problem ??= database.problem;
    }
    if (problem) throw problem;
    return [];
  }

  /** The package that ships a path; for a shared directory, a short list of them. Throws as `filesAt` does. */
  ownerOf(path: Bytes): Bytes | undefined {
    const files = this.filesAt(path);
    return files.length > 0 ? describeOwners(files) : undefined;
  }

  /** Hashes the file at `path`, and compares it with the records that `filesAt` gave. Throws UnseenError. */
  checkContent(path: Bytes, files: PackagedFile[]): ContentCheck {
    let result: ContentCheck = 'unknown';
    for (const file of files) {
      const digest = this.database(file.manager)?.digestOf(file);
      const actual = digest && hashFile(this.tree, path, digest.algorithm);
      if (actual === undefined) continue;
      if (actual === digest?.hex) return 'same';
      result = 'changed';
    }
    return result;
  }

  /** The postinst script of a file's Debian package. Empty if there is none. Throws UnseenError. */
  installScriptOf(file: PackagedFile): Bytes {
    return file.manager === 'dpkg' ? readPostinst(this.tree, file.package) : '';
  }

  /** The entries of dpkg-statoverride and of SUSE's permissions files, by real path. Throws UnseenError. */
  overrides(): ReadonlyMap<Bytes, PermissionOverride> {
    try {
      this.foundOverrides ??= new Map(
        this.managers()
          .flatMap(({ name }) => (name === 'rpm' ? readSusePermissions(this.tree) : readStatOverrides(this.tree)))
          .map((override) => [this.aliases().real(override.path), override]),
      );
    } catch (error) {
      throw asDatabaseProblem(error);
    }
    return this.foundOverrides;
  }

  /** The mode in a path's override. Throws UnseenError. */
  overriddenMode(path: Bytes): number | undefined {
    return this.overrides().get(this.aliases().real(path))?.mode;
  }

  /**
   * Calls `visit` for each existing file whose permissions rpm has recorded, with its real path. `stat` is valid only
   * during the call. Files on mounts that are not scanned are left out.
   */
  forEachRecordedFile(
    visit: (file: PackagedFile, path: Bytes, stat: Stat) => void,
    unseen: (problem: UnseenError) => void,
  ): void {
    const database = this.database('rpm') ?? this.database('unknown');
    if (!database) return;
    if (database.problem) unseen(database.problem);
    const statter = new PathStatter(this.tree);
    try {
      for (const file of database.filesWithPermissions?.() ?? []) {
        try {
          const path = this.aliases().real(file.path);
          const stat = statter.lstat(path);
          if (stat) visit(file, path, stat);
        } catch (error) {
          if (!(error instanceof UnseenError)) throw error;
          if (!error.deliberate) unseen(error);
        }
      }
    } finally {
      statter.close();
    }
  }

  private managers(): Manager[] {
    this.foundManagers ??= findManagers(this.tree);
    return this.foundManagers;
  }

  private database(name: Manager['name']): PackageDatabase | undefined {
    return this.managers()
      .find((each) => each.name === name)
      ?.load();
  }

  private aliases(): PathAliases {
    this.foundAliases ??= new PathAliases(this.tree);
    return this.foundAliases;
  }
}
