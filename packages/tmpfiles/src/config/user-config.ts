import type { Bytes } from '@hierwatch/contracts';
import {
  type AccountAnswer,
  type Accounts,
  type LocalUser,
  loginUsers,
  type Tree,
  UnseenError,
} from '@hierwatch/linux';
import { type Behaviour, behaviourOf, DEFAULT_SYSTEMD_VERSION } from '../versions.ts';
import { attempt } from './attempt.ts';
import type { ParseContext } from './context.ts';
import { applyPriority } from './discovery.ts';
import type { Config, ConfigOptions } from './read-config.ts';
import { Reader } from './reader.ts';
import { Specifiers } from './specifiers.ts';
import { type Candidate, OwnFiles, sharedFiles, USER_LIMITS } from './user-files.ts';

export interface UserConfig {
  user: LocalUser;
  config: Config;
}

/** The specifiers that differ under --user, with the default XDG directories. */
function specifiersOf({ name, id, gid, home }: LocalUser, group: Bytes, behaviour: Behaviour): Record<string, Bytes> {
  const state = `${home}/${behaviour.userStateHome ? '.local/state' : '.config'}`;
  const places = { C: `${home}/.cache`, D: `${home}/.local/share`, L: `${state}/log`, S: state, t: `/run/user/${id}` };
  return { ...places, h: home, u: name, U: String(id), g: group, G: String(gid) };
}

/** A user can cause nearly any read error, for example with a file lease. So only a scan without root gets a gap. */
function withoutGap(problem: UnseenError): UnseenError {
  const isBlind = problem.reason === 'permission-denied' && process.geteuid?.() !== 0;
  return isBlind ? problem : new UnseenError(problem.path, problem.reason, problem.explanation, true);
}

class UserReader {
  private readonly systemdVersion: number;
  private readonly behaviour: Behaviour;
  private readonly specifiers: Specifiers;
  private readonly ownFiles: OwnFiles;
  private readonly sharedUnseen: UnseenError[] = [];
  private readonly above: Candidate[];
  private readonly below: Candidate[];
  private readonly accountNames = new Set<Bytes | number>();
  /** Counted apart, so that shared lines, which are parsed once for each user, leave room for users' own. */
  private readonly linesRead = { own: 0, shared: 0 };

  constructor(
    tree: Tree,
    private readonly accounts: Accounts,
    options: ConfigOptions,
  ) {
    this.systemdVersion = options.systemdVersion ?? DEFAULT_SYSTEMD_VERSION;
    this.behaviour = behaviourOf(this.systemdVersion);
    this.specifiers = new Specifiers(tree, this.behaviour.specifiers);
    this.ownFiles = new OwnFiles(tree);
    this.above = sharedFiles(tree, ['/etc/xdg'], this.sharedUnseen);
    this.below = sharedFiles(tree, ['/usr/local/share', '/usr/share'], this.sharedUnseen);
  }

  read(user: LocalUser): Config {
    const unseen = [...this.sharedUnseen];
    const own = new Set(this.ownFiles.of(user, unseen));
    const byPath = new Map([...this.above, ...own, ...this.below].map((each) => [each.path, each]));
    const files = applyPriority([...byPath.keys()], this.behaviour, (path) => byPath.get(path)?.kind);
    const reader = new Reader(this.contextFor(user, files.length > 0), unseen, USER_LIMITS);
    for (const { path, state } of files) {
      const file = byPath.get(path);
      if (!file || state !== 'effective') continue;
      const kind = own.has(file) ? 'own' : 'shared';
      const before = reader.linesRead;
      if (this.linesRead[kind] < USER_LIMITS.allUsers.lines)
        attempt(unseen, () => reader.read(path, () => file.content));
      else if (kind === 'own') {
        unseen.push(new UnseenError(path, 'user-limit', "Not read: all users' lines together pass the limit."));
      }
      this.linesRead[kind] += reader.linesRead - before;
    }
    // The walk lists each mount that it skips.
    const problems = unseen.filter(({ reason }) => !reason.endsWith('-mount')).map(withoutGap);
    return { files, ...reader.lineSets(this.systemdVersion), unseen: problems };
  }

  /** It has no tree, so no path that a user writes is ever looked at. */
  private contextFor(user: LocalUser, hasFiles: boolean): ParseContext {
    const group = hasFiles ? this.accounts.groupName(user.gid) : '';
    const asked = new Set<Bytes | number>();
    // Each new name may need a lookup in a directory service.
    const lookUp = (kind: 'user' | 'group', name: Bytes | number): AccountAnswer => {
      if (name !== 'root' && name !== (kind === 'user' ? user.name : group) && !this.accountNames.has(name)) {
        const isSpent = this.accountNames.size >= USER_LIMITS.allUsers.accountNames;
        if (isSpent || asked.size >= USER_LIMITS.accountNames) return 'unknown';
        asked.add(name);
        this.accountNames.add(name);
      }
      return this.accounts[kind](name);
    };
    return {
      accounts: { user: (name) => lookUp('user', name), group: (name) => lookUp('group', name) },
      behaviour: this.behaviour,
      specifiers: this.specifiers.with(specifiersOf(user, group, this.behaviour)),
    };
  }
}

/** What `systemd-tmpfiles --user` reads for one user, within {@link USER_LIMITS}. A refused file is not a gap. */
export function readUserConfig(tree: Tree, accounts: Accounts, user: LocalUser, options: ConfigOptions = {}): Config {
  return new UserReader(tree, accounts, options).read(user);
}

/** {@link readUserConfig} for every login user, within the limits for all together. */
export function readUserConfigs(tree: Tree, accounts: Accounts, options: ConfigOptions = {}): UserConfig[] {
  const reader = new UserReader(tree, accounts, options);
  return loginUsers(tree, accounts).map((user) => ({ user, config: reader.read(user) }));
}
