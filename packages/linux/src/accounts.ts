import type { Bytes } from '@hierwatch/contracts';
import { type Account, type AccountAnswer, type AccountDatabase, askNss } from './nss.ts';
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
  private filesUnseen = false;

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
        if (!/^[^#+-]/.test(name) || !/^\d+$/.test(id)) continue;
        this.records.push(fields);
        this.remember({ name, id: Number(id) });
      }
    } catch (error) {
      if (!(error instanceof UnseenError)) throw error;
      this.filesUnseen = true;
    }
  }

  private remember(account: Account): void {
    for (const key of [account.name, account.id]) if (!this.answers.has(key)) this.answers.set(key, account);
  }

  find(key: Bytes | number): AccountAnswer {
    let answer = this.answers.get(key);
    if (answer === undefined) {
      answer = this.tree.live ? askNss(this.name, key) : 'absent';
      if (answer === 'absent' && this.filesUnseen) answer = 'unknown';
      this.answers.set(key, answer);
    }
    return answer;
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
