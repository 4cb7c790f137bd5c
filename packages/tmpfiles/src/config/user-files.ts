// Finding and loading user-tmpfiles.d files, which are untrusted if they are a user's own.
import { type Bytes, joinPath } from '@hierwatch/contracts';
import { type LocalUser, type Tree, UnseenError, UserDirectory } from '@hierwatch/linux';
import { attempt } from './attempt.ts';
import { type FileKind, isConfigName, kindOf, namesIn } from './discovery.ts';

/** `entries` is for one directory, `allUsers` for one scan, and the rest for one user. */
export const USER_LIMITS = {
  entries: 64,
  totalBytes: 2 ** 16,
  lines: 1000,
  accountNames: 8,
  allUsers: { files: 10_000, totalBytes: 2 ** 22, lines: 50_000, accountNames: 64 },
} as const;

/** A file that may take part in a user's run. */
export interface Candidate {
  path: Bytes;
  /** Undefined if it was not read. It still hides the files below it in priority. */
  kind: FileKind | undefined;
  content: Bytes;
}

const NAME = 'user-tmpfiles.d';

function tooLarge(path: Bytes, limit: string): UnseenError {
  return new UnseenError(path, 'too-large', `Not read: it passes the limit of ${limit}.`, true);
}

/** The administrator's and the packages' files, which every user's run reads. */
export function sharedFiles(tree: Tree, bases: Bytes[], unseen: UnseenError[]): Candidate[] {
  return bases.flatMap((base) => {
    const directory = joinPath(base, NAME);
    return (attempt(unseen, () => namesIn(tree, directory)) ?? []).map((name) => {
      const path = joinPath(directory, name);
      const load = (): Candidate => ({
        path,
        kind: kindOf(tree, path),
        content: tree.readFile(path, USER_LIMITS.totalBytes) ?? '',
      });
      return attempt(unseen, load) ?? { path, kind: undefined, content: '' };
    });
  });
}

/** Loads users' own files, and keeps count of them all. */
export class OwnFiles {
  private filesLeft: number = USER_LIMITS.allUsers.files;
  private bytesLeft: number = USER_LIMITS.allUsers.totalBytes;

  constructor(private readonly tree: Tree) {}

  of(user: LocalUser, unseen: UnseenError[]): Candidate[] {
    let ownBytesLeft: number = USER_LIMITS.totalBytes;
    const load = (directory: UserDirectory, name: Bytes, path: Bytes): Bytes | undefined => {
      if (this.filesLeft-- <= 0 || this.bytesLeft <= 0) {
        // This throws for a directory, which must never be listed as skipped.
        directory.readHead(name, 0);
        throw new UnseenError(path, 'user-limit', "Not read: all users' files together pass the limit.", true);
      }
      const content = directory.readHead(name, Math.max(ownBytesLeft, 0) + 1);
      ownBytesLeft -= content?.length ?? 0;
      this.bytesLeft -= content?.length ?? 0;
      if (ownBytesLeft < 0) throw tooLarge(path, `${USER_LIMITS.totalBytes} bytes for one user's files`);
      return content;
    };
    return this.directoriesOf(user).flatMap((directory) =>
      (attempt(unseen, () => configNames(directory)) ?? []).map((name) => {
        const path = joinPath(directory.path, name);
        const content = attempt(unseen, () => load(directory, name, path));
        const kind = content ? 'content' : 'mask';
        return { path, kind: content === undefined ? undefined : kind, content: content ?? '' };
      }),
    );
  }

  private directoriesOf(user: LocalUser): UserDirectory[] {
    const home = user.home.split('/').filter(Boolean).join('/');
    return [
      new UserDirectory(this.tree, user, `/${home}`, ['.config', NAME]),
      new UserDirectory(this.tree, user, `/run/user/${user.id}`, [NAME]),
      new UserDirectory(this.tree, user, `/${home}`, ['.local', 'share', NAME]),
    ];
  }
}

function configNames(directory: UserDirectory): Bytes[] {
  const names = directory.list(USER_LIMITS.entries + 1);
  if (names.length > USER_LIMITS.entries) throw tooLarge(directory.path, `${USER_LIMITS.entries} entries`);
  return names.filter(isConfigName).sort();
}
