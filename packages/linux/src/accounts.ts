import type { Bytes } from '@hierwatch/contracts';
import { type Account, type AccountAnswer, type AccountDatabase, askNss } from './nss.ts';
import { directorySources, isSourceDown } from './nss-sources.ts';
import { SubordinateIds } from './subordinate-ids.ts';
import type { Tree } from './tree.ts';
import { UnseenError } from './unseen.ts';

export interface LocalUser extends Account {
  gid: number;
  home: Bytes;
  shell: Bytes;
}

const MAX_FILE_BYTES = 64 * 1024 * 1024;
const ROOT: Account = { name: 'root', id: 0 };

class Database {
  /** The colon-separated fields of each account in the files. */
  readonly records: Bytes[][] = [];
  private readonly answers = new Map<Bytes | number, AccountAnswer>();
  /** Why the files were not read in full, if so. */
  unseen: UnseenError | undefined;
  /** A line that starts with "+" makes the source "compat" ask NIS. */
  private importsFromNis = false;
  private sources: string[] | undefined;
  private subordinates: SubordinateIds | undefined;
  private readonly claims = new Map<number, boolean | undefined>();

  constructor(
    private readonly tree: Tree,
    private readonly name: AccountDatabase,
  ) {
    // Image-based systems keep their system accounts below /usr/lib.
    for (const file of [`/etc/${name}`, `/usr/lib/${name}`]) this.load(file);
    this.remember(ROOT);
  }

  private load(file: Bytes): void {
    try {
      for (const line of this.tree.readFile(file, MAX_FILE_BYTES)?.split('\n') ?? []) {
        const fields = line.trimStart().split(':');
        const [name = '', , id = ''] = fields;
        this.importsFromNis ||= name.startsWith('+');
        if (!/^[^#+-]/.test(name) || !/^\d+$/.test(id)) continue;
        this.records.push(fields);
        this.remember({ name, id: Number(id) });
      }
    } catch (error) {
      if (!(error instanceof UnseenError)) throw error;
      this.unseen ??= error;
    }
  }

  private remember(account: Account): void {
    for (const key of [account.name, account.id]) if (!this.answers.has(key)) this.answers.set(key, account);
  }

  find(key: Bytes | number): AccountAnswer {
    let answer = this.answers.get(key);
    if (answer === undefined) {
      answer = this.tree.live ? this.askHost(key) : 'absent';
      if (answer === 'absent' && this.unseen) answer = 'unknown';
      this.answers.set(key, answer);
    }
    return answer;
  }

  isClaimed(id: number): boolean | undefined {
    if (!this.claims.has(id)) this.claims.set(id, this.findClaim(id));
    return this.claims.get(id);
  }

  private findClaim(id: number): boolean | undefined {
    // The ranges come first: a container's many ids need not each go to a directory server.
    this.subordinates ??= new SubordinateIds(this.tree, this.name === 'passwd' ? '/etc/subuid' : '/etc/subgid');
    const isSubordinate = this.subordinates.includes(id);
    if (isSubordinate) return true;
    const answer = this.find(id);
    if (typeof answer !== 'string') return true;
    const cannotAsk = !this.tree.live && this.directorySources().length > 0;
    return answer === 'unknown' || cannotAsk ? undefined : isSubordinate;
  }

  private askHost(key: Bytes | number): AccountAnswer {
    const answer = askNss(this.name, key);
    if (answer !== 'absent') return answer;
    return this.directorySources().some((source) => isSourceDown(source, this.name, key)) ? 'unknown' : 'absent';
  }

  private directorySources(): string[] {
    this.sources ??= directorySources(this.tree, this.name, this.importsFromNis);
    return this.sources;
  }
}

/** The audited system's users and groups: its own files, and on a live host also NSS, asked once per name or id. */
export class Accounts {
  private readonly users: Database;
  private readonly groups: Database;

  constructor(tree: Tree) {
    this.users = new Database(tree, 'passwd');
    this.groups = new Database(tree, 'group');
  }

  user(nameOrId: Bytes | number): AccountAnswer {
    return this.users.find(nameOrId);
  }

  group(nameOrId: Bytes | number): AccountAnswer {
    return this.groups.find(nameOrId);
  }

  /** Whether an account or a subordinate range has this uid. Undefined if that cannot be told. */
  claimsUid(uid: number): boolean | undefined {
    return this.users.isClaimed(uid);
  }

  claimsGid(gid: number): boolean | undefined {
    return this.groups.isClaimed(gid);
  }

  /** Why {@link localUsers} may lack some, if so. */
  get unseenUsers(): UnseenError | undefined {
    return this.users.unseen;
  }

  /** The names of a group's members in the files, primary or not. Undefined for a group that is not in the files. */
  localMembers(gid: number): Bytes[] | undefined {
    const id = String(gid);
    const groups = this.groups.records.filter((fields) => fields[2] === id);
    if (groups.length === 0) return undefined;
    const listed = groups.flatMap((fields) => fields[3]?.match(/[^,\s]+/g) ?? []);
    return [...listed, ...this.users.records.filter((fields) => fields[3] === id).map(([name = '']) => name)];
  }

  /** The groups in the files that list a user as a member. */
  localGroupsOf(user: Bytes): Bytes[] {
    return this.groups.records.flatMap(([name = '', , , members = '']) =>
      members.split(',').includes(user) ? name : [],
    );
  }

  /** The name, or the number where there is none. */
  userName(uid: number): Bytes {
    return nameOf(this.user(uid), uid);
  }

  groupName(gid: number): Bytes {
    return nameOf(this.group(gid), gid);
  }

  /** The users in the files. A directory service is never enumerated. */
  localUsers(): LocalUser[] {
    return this.users.records.map(([name = '', , id, gid, , home = '', shell = '']) => ({
      name,
      id: Number(id),
      gid: Number(gid),
      home,
      shell,
    }));
  }
}

function nameOf(answer: AccountAnswer, id: number): Bytes {
  return typeof answer === 'string' ? String(id) : answer.name;
}
