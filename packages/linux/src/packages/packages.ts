import type { Bytes } from '@hierwatch/contracts';
import type { Tree } from '../tree.ts';
import type { UnseenError } from '../unseen.ts';
import { asDatabaseProblem, type PackageDatabase } from './database.ts';
import { DpkgDatabase, hasDpkg, readStatOverrides } from './dpkg.ts';
import { PathAliases } from './path-aliases.ts';
import { findRpm, readRpm } from './rpm.ts';

const MAX_NAMES_SHOWN = 3;

type Loader = () => PackageDatabase;

function unreadable(error: unknown): PackageDatabase {
  return { ownersOf: () => [], problem: asDatabaseProblem(error) };
}

function onFirstUse(load: Loader): Loader {
  let database: PackageDatabase | undefined;
  return () => {
    try {
      database ??= load();
    } catch (error) {
      database = unreadable(error);
    }
    return database;
  };
}

function findDatabases(tree: Tree): Loader[] {
  const loaders: Loader[] = [];
  try {
    const dpkg = hasDpkg(tree);
    if (dpkg) loaders.push(() => new DpkgDatabase(tree));
    const rpm = findRpm(tree);
    if (rpm) loaders.push(() => readRpm(tree, rpm, dpkg));
  } catch (error) {
    loaders.push(() => unreadable(error));
  }
  return loaders.map(onFirstUse);
}

function describeOwners(owners: Bytes[]): Bytes {
  const names = [...new Set(owners)].sort();
  const more = names.length - MAX_NAMES_SHOWN;
  return names.slice(0, MAX_NAMES_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** The audited system's installed packages, from dpkg and rpm. Each database is read when first needed, and once. */
export class Packages {
  private loaders: Loader[] | undefined;
  private aliases: PathAliases | undefined;
  private overrides: Map<Bytes, number> | undefined;

  constructor(private readonly tree: Tree) {}

  /** Whether there is a package database, readable or not. */
  get available(): boolean {
    return this.databases().length > 0;
  }

  /** Reads a little of the databases, for a caller that cannot pause for long later. False once all is read. */
  readAhead(): boolean {
    return this.databases().some((load) => load().readMore?.());
  }

  /**
   * The package that ships a path; for a shared directory, a short list of them. Undefined means that none does:
   * where an unreadable database leaves that open, it throws UnseenError.
   */
  ownerOf(path: Bytes): Bytes | undefined {
    let problem: UnseenError | undefined;
    for (const load of this.databases()) {
      const database = load();
      // dpkg lists the root as "/.".
      const owners = database.ownersOf(path === '/' ? ['/', '/.'] : this.namesOf(path));
      if (owners.length > 0) return describeOwners(owners);
      problem ??= database.problem;
    }
    if (problem) throw problem;
    return undefined;
  }

  /** The mode that dpkg-statoverride has recorded for a path. Throws UnseenError. */
  overriddenMode(path: Bytes): number | undefined {
    try {
      this.overrides ??= readStatOverrides(this.tree);
    } catch (error) {
      throw asDatabaseProblem(error);
    }
    const { overrides } = this;
    return this.namesOf(path)
      .map((name) => overrides.get(name))
      .find((mode) => mode !== undefined);
  }

  private databases(): Loader[] {
    this.loaders ??= findDatabases(this.tree);
    return this.loaders;
  }

  private namesOf(path: Bytes): Bytes[] {
    this.aliases ??= new PathAliases(this.tree);
    return this.aliases.of(path);
  }
}
