// What rpm is asked to print about every file, and how that text is kept and searched.
import type { Bytes } from '@hierwatch/contracts';
import { typeOfMode } from '../statx-view.ts';
import { parseCapabilities } from './capabilities.ts';
import { type Digest, forEachLine, type PackageDatabase, type PackagedFile, type Permissions } from './database.ts';
import { PathIndex } from './path-index.ts';

const PACKAGE_MARK = 'package\t';
const FILE_FIELDS = [
  '%{FILEMODES}',
  '%{FILEFLAGS}',
  '%{FILEVERIFYFLAGS}',
  '%|FILESTATES?{%{FILESTATES}}|',
  '%{FILEUSERNAME}',
  '%{FILEGROUPNAME}',
  '%|FILECAPS?{%{FILECAPS}}|',
  '%{FILEDIGESTS}',
  '%{FILENAMES}',
];
export const QUERY_FORMAT = `${PACKAGE_MARK}%{NAME}\t%|FILEDIGESTALGO?{%{FILEDIGESTALGO}}|\n[${FILE_FIELDS.join('\t')}\n]`;
/** The mode; the six fields after it; the digest; the path, which may itself hold tabs. */
const FILE_LINE = /^(\d+)(\t(?:[^\t]*\t){6})([^\t]*)\t(\/.*)$/s;

// Numbers from rpm's headers rpmfiles.h and rpmpgp.h.
const FLAG = { config: 1 << 0, ghost: 1 << 6 };
const VERIFY = { digest: 1 << 0, user: 1 << 3, group: 1 << 4, mode: 1 << 6 };
const STATE_NORMAL = 0;
/** A package from before rpm 4.6 names no algorithm, and uses MD5. */
const ALGORITHMS: Record<string, string> = {
  '': 'md5',
  1: 'md5',
  2: 'sha1',
  8: 'sha256',
  9: 'sha384',
  10: 'sha512',
  11: 'sha224',
  12: 'sha3-256',
  14: 'sha3-512',
};
const EXECUTABLE_OR_SETID = 0o6111;

interface RpmPackage {
  name: Bytes;
  algorithm: string | undefined;
  /** A line for each file. One string takes far less memory than an object for each. */
  text: Bytes;
}

interface RpmFile extends PackagedFile {
  digest: Digest | undefined;
}

function parseFile({ name, algorithm }: RpmPackage, line: Bytes): RpmFile {
  const [mode, flags, verifyFlags, state, user, group, capabilities, hex, ...path] = line.split('\t');
  // Another state means that the file on disk is not this package's: it was replaced, or never installed.
  const isBaseline = !(Number(flags) & FLAG.ghost) && Number(state) === STATE_NORMAL;
  const verified = isBaseline ? Number(verifyFlags) : 0;
  const permissions: Permissions = isBaseline ? { mode: Number(mode) & 0o7777, user, group } : {};
  if (isBaseline && capabilities) permissions.capabilities = parseCapabilities(capabilities);
  return {
    manager: 'rpm',
    package: name,
    path: path.join('\t'),
    permissions,
    mayDiffer: { mode: !(verified & VERIFY.mode), user: !(verified & VERIFY.user), group: !(verified & VERIFY.group) },
    type: typeOfMode(Number(mode)),
    isConfig: (Number(flags) & FLAG.config) !== 0,
    digest: verified & VERIFY.digest && algorithm && hex ? { algorithm, hex } : undefined,
  };
}

function filesNamed(owner: RpmPackage, path: Bytes): RpmFile[] {
  const { text } = owner;
  const ending = `\t${path}\n`;
  const files: RpmFile[] = [];
  for (let at = text.indexOf(ending); at >= 0; at = text.indexOf(ending, at + 1)) {
    files.push(parseFile(owner, text.slice(text.lastIndexOf('\n', at) + 1, at + ending.length - 1)));
  }
  return files.filter((file) => file.path === path);
}

export class RpmDatabase implements PackageDatabase {
  private readonly index = new PathIndex<RpmPackage>();

  /** `listing` is what rpm printed for QUERY_FORMAT. */
  constructor(listing: Iterable<Bytes>) {
    const { index } = this;
    let lines: Bytes[] = [];
    const endPackage = (): void => {
      const owner = index.packages.at(-1);
      if (owner) owner.text = [...lines, ''].join('\n');
      lines = [];
    };
    forEachLine(listing, (line) => {
      if (line.startsWith(PACKAGE_MARK)) {
        endPackage();
        const [, name = '', algorithm = ''] = line.split('\t');
        index.beginPackage({ name, algorithm: ALGORITHMS[algorithm], text: '' });
        return;
      }
      const [, mode, middle, , path] = FILE_LINE.exec(line) ?? [];
      if (path === undefined || index.packages.length === 0) return;
      index.add(path);
      // Digests are half of the text, and only those of programs are ever compared.
      lines.push(Number(mode) & EXECUTABLE_OR_SETID ? line : `${mode}${middle}\t${path}`);
    });
    endPackage();
  }

  get isEmpty(): boolean {
    return this.index.packages.length === 0;
  }

  filesAt(names: Bytes[]): PackagedFile[] {
    return names.flatMap((name) => this.index.ownersOf(name).flatMap((owner) => filesNamed(owner, name)));
  }

  digestOf(file: PackagedFile): Digest | undefined {
    return (file as RpmFile).digest;
  }

  *filesWithPermissions(): Generator<PackagedFile> {
    for (const owner of this.index.packages) {
      for (const line of owner.text.split('\n').slice(0, -1)) {
        const file = parseFile(owner, line);
        if (file.permissions.mode !== undefined) yield file;
      }
    }
  }
}
