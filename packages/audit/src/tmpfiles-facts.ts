import { type Bytes, baseName, isAtOrBelow, joinPath, parentPath } from '@hierwatch/contracts';
import { type Accounts, ifSeen, type Tree } from '@hierwatch/linux';
import {
  Cleanup,
  type Comparison,
  type Config,
  compareWithDisk,
  expandGlob,
  type Line,
  matchesShield,
  readConfig,
  readUserConfigs,
  type UserConfig,
} from '@hierwatch/tmpfiles';
import { once } from './once.ts';
import { assumeSystemdVersion } from './systemd-version.ts';

/** A line that sets a mode or an owner, with symlinks in the fixed part of its path resolved. */
interface LocatedLine {
  line: Line;
  covers(path: Bytes): boolean;
}

const PATTERN_TYPES = new Set(['w', 'e', 'z', 'Z']);
const ACL_TYPES = new Set(['a', 'A']);
const MODE_SETTING_TYPES = new Set(['f', 'd', 'D', 'v', 'q', 'Q', 'p', 'c', 'b', 'C', ...PATTERN_TYPES]);

/** What tmpfiles.d says about the audited system. Each part is worked out when a rule first asks for it. */
export class TmpfilesFacts {
  constructor(
    private readonly tree: Tree,
    private readonly accounts: Accounts,
    private readonly options: { asOf: number; systemdVersion?: number },
  ) {}

  private readonly getConfig = once(() => {
    const systemdVersion = this.options.systemdVersion ?? assumeSystemdVersion(this.tree);
    return readConfig(this.tree, this.accounts, { systemdVersion });
  });

  private readonly getUsers = once(() =>
    readUserConfigs(this.tree, this.accounts, { systemdVersion: this.config.boot.systemdVersion }),
  );

  private readonly getCleanup = once(() => new Cleanup(this.tree, this.config.timer, { asOf: this.options.asOf }));

  private readonly getComparison = once(() =>
    compareWithDisk(this.tree, this.config.boot, { accounts: this.accounts, skipVolatile: !this.bootedBySystemd }),
  );

  private readonly getPermissionLines = once(() =>
    this.config.boot.lines
      .filter((line) => (line.mode || line.user || line.group) && MODE_SETTING_TYPES.has(line.type))
      .map((line) => this.locate(line)),
  );

  private readonly getAclLines = once(() =>
    this.config.boot.lines.filter(({ type }) => ACL_TYPES.has(type)).map((line) => this.locate(line)),
  );

  get config(): Config {
    return this.getConfig();
  }

  /** Each login user's user-tmpfiles.d. It is untrusted, and has no part in anything else here. */
  get users(): UserConfig[] {
    return this.getUsers();
  }

  /** The daily run. */
  get cleanup(): Cleanup {
    return this.getCleanup();
  }

  /** The disk against what a boot would make of it. */
  get comparison(): Comparison {
    return this.getComparison();
  }

  /** The test that sd_booted(3) describes. */
  get bootedBySystemd(): boolean {
    return this.tree.live && ifSeen(() => this.tree.stat('/run/systemd/system')) !== undefined;
  }

  /** The line that has the last word on the mode of a symlink-free path. */
  modeLineFor(path: Bytes): Line | undefined {
    return this.getPermissionLines().findLast(({ line, covers }) => line.mode && covers(path))?.line;
  }

  /** The line that has the last word on the owner of a symlink-free path. */
  ownerLineFor(path: Bytes): Line | undefined {
    return this.getPermissionLines().findLast(({ line, covers }) => line.user && covers(path))?.line;
  }

  groupLineFor(path: Bytes): Line | undefined {
    return this.getPermissionLines().findLast(({ line, covers }) => line.group && covers(path))?.line;
  }

  aclLineFor(path: Bytes): Line | undefined {
    return this.getAclLines().findLast(({ covers }) => covers(path))?.line;
  }

  /** The existing paths that the pattern of a line names, in order. Throws UnseenError. */
  pathsMatching(pattern: Bytes): Bytes[] {
    const { tree } = this;
    return expandGlob(pattern, {
      list: (path) => tree.list(path),
      exists: (path) => tree.lstat(path) !== undefined,
      isDirectory: (path) => tree.stat(path)?.stat.type === 'directory',
    }).sort();
  }

  private locate(line: Line): LocatedLine {
    const isRecursive = line.type === 'Z' || line.type === 'A';
    if ((PATTERN_TYPES.has(line.type) || ACL_TYPES.has(line.type)) && /[*?[]/.test(line.path)) {
      const depth = line.path.split('/').length;
      const head = (path: Bytes): Bytes => (isRecursive ? path.split('/', depth).join('/') : path);
      return { line, covers: (path) => matchesShield(line.path, head(path)) };
    }
    const parent = parentPath(line.path);
    const real = joinPath(ifSeen(() => this.tree.stat(parent)?.path) ?? parent, baseName(line.path));
    return { line, covers: (path) => (isRecursive ? isAtOrBelow(path, real) : path === real) };
  }
}
