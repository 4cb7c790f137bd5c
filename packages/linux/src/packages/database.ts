import type { Bytes, NodeType } from '@hierwatch/contracts';
import { UnseenError } from '../unseen.ts';
import type { CapabilitySets } from './capabilities.ts';

/** What a path is meant to have. A field is undefined where the source does not say. */
export interface Permissions {
  /** With setuid, setgid and sticky. */
  mode?: number;
  /** An account's name, or its id. */
  user?: Bytes | number;
  group?: Bytes | number;
  capabilities?: CapabilitySets;
}

/** Permissions that the administrator or an install script has recorded outside the package. */
export interface PermissionOverride extends Permissions {
  path: Bytes;
  /** /var/lib/dpkg/statoverride, or one of SUSE's permissions files. */
  file: Bytes;
}

export interface Digest {
  /** As node:crypto names it. */
  algorithm: string;
  hex: string;
}

/** One package's record of a path. */
export interface PackagedFile {
  manager: 'dpkg' | 'rpm';
  /** With the architecture, where dpkg adds it: "libc6:amd64". */
  package: Bytes;
  /** As the package spells it, which may be through a symlink or before a diversion. */
  path: Bytes;
  /** Only rpm records these. They are empty for a %ghost file. */
  permissions: Permissions;
  /** What the package expects to be changed after installation, with %verify(not ...). */
  mayDiffer?: { mode: boolean; user: boolean; group: boolean };
  type?: NodeType;
  /** Marked %config. */
  isConfig?: boolean;
}

/** What one package manager knows. */
export interface PackageDatabase {
  /** `names` are all the ways to spell one path. If one of the `likely` packages has it, no other need be read. */
  filesAt(names: Bytes[], likely: readonly Bytes[]): PackagedFile[];
  /** Undefined if none is recorded, or if it is of an unknown kind. Throws UnseenError. */
  digestOf(file: PackagedFile): Digest | undefined;
  /** Every file that has recorded permissions. */
  filesWithPermissions?(): Iterable<PackagedFile>;
  /** Reads a little more of it, if it is read in steps. False once all is read. `filesAt` reads what is left. */
  readMore?(): boolean;
  /** Set if some of it was not read, so that a path without an owner may have one after all. */
  readonly problem?: UnseenError | undefined;
}

export function unreadableDatabase(path: Bytes, why: Bytes): UnseenError {
  return new UnseenError(path, 'package-database', `The package database ${path} could not be read. ${why}`);
}

/** The result is always a gap, even for a database on a remote mount that the scan skips on purpose. */
export function asDatabaseProblem(error: unknown): UnseenError {
  if (!(error instanceof UnseenError)) throw error;
  return error.reason === 'package-database' ? error : unreadableDatabase(error.path, error.explanation);
}

export const MAX_LINE_BYTES = 2 ** 20;

export function forEachLine(chunks: Iterable<Bytes>, use: (line: Bytes) => void): void {
  let rest = '';
  for (const chunk of chunks) {
    const lines = (rest + chunk).split('\n');
    rest = (lines.pop() ?? '').slice(0, MAX_LINE_BYTES);
    for (const line of lines) use(line);
  }
  if (rest) use(rest);
}
