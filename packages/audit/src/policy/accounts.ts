// Whether an owner or a group is one that a rule allows.
import { type Bytes, parentPath } from '@hierwatch/contracts';
import type { LocalUser } from '@hierwatch/linux';
import { oncePer } from '../once.ts';
import type { Facts } from '../rule.ts';
import { auditLogSettings } from './log-settings.ts';
import { canLogIn, FIRST_USER_ID, interactiveUsers } from './places.ts';
import type { AccountClass } from './policy.ts';

export type AccountKind = 'user' | 'group';

const usersByHome = oncePer((facts: Facts) => {
  const homes = new Map<Bytes, LocalUser[]>();
  for (const user of interactiveUsers(facts)) {
    const home = facts.realPath(user.home);
    homes.set(home, [...(homes.get(home) ?? []), user]);
  }
  return homes;
});

/** Those whose home is the nearest at or above a path. */
function homeUsersOf(path: Bytes, facts: Facts): LocalUser[] {
  const homes = usersByHome(facts);
  let place = path;
  while (place !== '/' && !homes.has(place)) place = parentPath(place);
  return homes.get(place) ?? [];
}

const CLASS_WORDS: Record<AccountClass, string> = {
  '@existing': 'is a known account',
  '@system': `has an id below ${FIRST_USER_ID}`,
  '@service': 'is a service account',
  '@home-user': 'is the home’s user',
  '@audit-log-group': 'is the log_group of auditd.conf',
};

export function describeAccounts(names: (Bytes | number)[]): Bytes {
  return names
    .map((name) => (Object.hasOwn(CLASS_WORDS, name) ? CLASS_WORDS[name as AccountClass] : name))
    .join(' or ');
}

/** The accounts that one key of a rule allows, on one host. */
export class AllowedAccounts {
  private readonly answers = new Map<number, boolean | undefined>();
  private readonly dependsOnPath: boolean;

  constructor(
    readonly kind: AccountKind,
    readonly names: (Bytes | number)[],
    private readonly facts: Facts,
  ) {
    this.dependsOnPath = names.includes('@home-user');
  }

  /** Undefined if a lookup failed. Throws UnseenError. */
  has(id: number, entry: { path: Bytes }): boolean | undefined {
    if (this.dependsOnPath && homeUsersOf(entry.path, this.facts).some((user) => this.idOf(user) === id)) return true;
    const known = this.answers.get(id);
    if (known !== undefined) return known;
    const verdicts = this.names.map((name) => this.is(name, id));
    const answer = verdicts.includes(true) || (verdicts.includes(undefined) ? undefined : false);
    this.answers.set(id, answer);
    return answer;
  }

  /** Whether the rule names this very account, and not a class that it is in. */
  isNamed(id: number): boolean {
    return this.names.some((name) => !String(name).startsWith('@') && this.is(name, id));
  }

  /** The id that a fix would give the path: that of the first account which exists here. */
  firstId(path: Bytes): number | undefined {
    for (const name of this.names) {
      const [user] = name === '@home-user' ? homeUsersOf(path, this.facts) : [];
      const answer =
        typeof name === 'number' ? { id: name } : !name.startsWith('@') && this.facts.accounts[this.kind](name);
      if (user) return this.idOf(user);
      if (typeof answer === 'object') return answer.id;
    }
    return undefined;
  }

  /** The names that this host does not have. */
  absentNames(): Bytes[] {
    const plain = this.names.filter((name): name is Bytes => typeof name === 'string' && !name.startsWith('@'));
    return plain.filter((name) => this.facts.accounts[this.kind](name) === 'absent');
  }

  private idOf(user: LocalUser): number {
    return this.kind === 'user' ? user.id : user.gid;
  }

  private is(name: Bytes | number, id: number): boolean | undefined {
    const { facts, kind } = this;
    if (typeof name === 'number') return name === id;
    if (name === '@system') return id < FIRST_USER_ID;
    if (name === '@home-user') return false;
    if (name === '@service')
      return facts.accounts.localUsers().some((user) => this.idOf(user) === id && !canLogIn(user));
    if (name === '@audit-log-group') {
      const group = auditLogSettings(facts).group ?? '0';
      return this.is(/^\d+$/.test(group) ? Number(group) : group, id);
    }
    const answer = facts.accounts[kind](name === '@existing' ? id : name);
    return answer === 'unknown' ? undefined : answer !== 'absent' && answer.id === id;
  }
}
