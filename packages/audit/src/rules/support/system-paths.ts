import { type Bytes, isAtOrBelow, parentPath } from '@hierwatch/contracts';
import type { Facts } from '../../rule.ts';

const PREFIXES = ['', '/usr', '/usr/local'];
const COMMANDS = ['bin', 'sbin'];
const LIBRARIES = ['lib', 'lib32', 'lib64', 'libx32', 'libexec'];
/** Libraries of Perl, in which package managers' hooks are written, and of root's shell. */
const SHARED_CODE = [
  '/usr/share/perl',
  '/usr/share/perl5',
  '/usr/local/share/perl',
  '/usr/local/share/perl5',
  '/usr/share/bash-completion',
];

/** `above`: on the way from the root to one of the system's directories. */
export type Region = 'commands' | 'libraries' | 'above' | 'elsewhere';

/** Where the system's commands and libraries really are, after symlinks. */
export class SystemPaths {
  private static readonly known = new WeakMap<Facts, SystemPaths>();
  readonly commands: Bytes[];
  private readonly libraries: Bytes[];
  private readonly above = new Set<Bytes>();
  private lastDirectory: Bytes | undefined;
  private lastRegion: Region = 'elsewhere';

  private constructor(facts: Facts) {
    const real = (names: string[]): Bytes[] => [
      ...new Set(PREFIXES.flatMap((prefix) => names.map((name) => facts.realPath(`${prefix}/${name}`)))),
    ];
    this.commands = real(COMMANDS);
    this.libraries = [...real(LIBRARIES), ...SHARED_CODE.map((path) => facts.realPath(path))];
    for (let path of [...this.commands, ...this.libraries]) {
      while (path !== '/') {
        path = parentPath(path);
        this.above.add(path);
      }
    }
  }

  static of(facts: Facts): SystemPaths {
    let paths = SystemPaths.known.get(facts);
    if (!paths) {
      paths = new SystemPaths(facts);
      SystemPaths.known.set(facts, paths);
    }
    return paths;
  }

  regionOf(path: Bytes): Region {
    if (this.commands.some((directory) => isAtOrBelow(path, directory))) return 'commands';
    if (this.libraries.some((directory) => isAtOrBelow(path, directory))) return 'libraries';
    return this.above.has(path) ? 'above' : 'elsewhere';
  }

  /** For the walk, which asks about one directory many times in a row. */
  regionOfDirectory(directory: Bytes): Region {
    if (directory !== this.lastDirectory) {
      this.lastDirectory = directory;
      this.lastRegion = this.regionOf(directory);
    }
    return this.lastRegion;
  }
}
