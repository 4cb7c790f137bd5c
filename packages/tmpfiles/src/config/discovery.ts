import { posix } from 'node:path';
import { type Bytes, baseName, compareBytes } from '@hierwatch/contracts';
import { type Tree, UnseenError } from '@hierwatch/linux';
import type { Behaviour } from '../versions.ts';
import { attempt } from './attempt.ts';

export interface ConfigFile {
  path: Bytes;
  /**
   * `effective`: systemd reads it. `mask`: it comes first for its name and is empty, like a link to /dev/null.
   * `overridden` and `masked`: an effective file or a mask with the same name has a higher priority.
   */
  state: 'effective' | 'mask' | 'overridden' | 'masked';
  /** The file that hides it. */
  by?: Bytes;
}

export const CONFIG_LIMITS = { files: 10_000, fileBytes: 2 ** 20, totalBytes: 2 ** 24, lines: 100_000 } as const;

const DIRECTORIES = ['/etc/tmpfiles.d', '/run/tmpfiles.d', '/usr/local/lib/tmpfiles.d', '/usr/lib/tmpfiles.d'];

export function isConfigName(name: Bytes): boolean {
  return !name.startsWith('.') && name.endsWith('.conf');
}

export function namesIn(tree: Tree, directory: Bytes): Bytes[] {
  const names: Bytes[] = [];
  for (const name of tree.list(directory)) {
    if (!isConfigName(name)) continue;
    if (names.push(name) > CONFIG_LIMITS.files) {
      throw new UnseenError(directory, 'too-large', `Not read: it passes the limit of ${CONFIG_LIMITS.files} files.`);
    }
  }
  return names;
}

export type FileKind = 'content' | 'mask' | 'broken';

export function kindOf(tree: Tree, path: Bytes): FileKind {
  // An image usually has no /dev/null for the link to reach.
  const target = tree.readLink(path);
  if (target !== undefined && posix.resolve(posix.dirname(path), target) === '/dev/null') return 'mask';
  const stat = tree.stat(path)?.stat;
  if (!stat || stat.type === 'directory') return 'broken';
  if (stat.type === 'file') return stat.size > 0 ? 'content' : 'mask';
  if (stat.type !== 'fifo' && stat.type !== 'socket') return 'mask';
  throw new UnseenError(path, 'not-a-file', 'Not read: it is a FIFO or a socket, which systemd-tmpfiles may hang on.');
}

/** Every *.conf, in reading order: by name, and within a name by priority. Unreadable files are not listed. */
export function discoverFiles(tree: Tree, behaviour: Behaviour, unseen: UnseenError[]): ConfigFile[] {
  const paths: Bytes[] = [];
  const searched = new Set<Bytes>();
  for (const directory of behaviour.readsLibDirectory ? [...DIRECTORIES, '/lib/tmpfiles.d'] : DIRECTORIES) {
    const realPath = attempt(unseen, () => tree.stat(directory))?.path;
    if (realPath === undefined || searched.has(realPath)) continue;
    searched.add(realPath);
    for (const name of attempt(unseen, () => namesIn(tree, directory)) ?? []) paths.push(`${directory}/${name}`);
  }
  return applyPriority(paths, behaviour, (path) => attempt(unseen, () => kindOf(tree, path)));
}

/** `candidates` are sorted by their directory's priority. `look` returns undefined for an unreadable file. */
export function applyPriority(
  candidates: Bytes[],
  behaviour: Behaviour,
  look: (path: Bytes) => FileKind | undefined,
): ConfigFile[] {
  const pathsByName = new Map<Bytes, Bytes[]>();
  for (const path of candidates) pathsByName.set(baseName(path), [...(pathsByName.get(baseName(path)) ?? []), path]);

  const files: ConfigFile[] = [];
  for (const [, paths] of [...pathsByName].sort(([a], [b]) => compareBytes(a, b))) {
    let hidden: Omit<ConfigFile, 'path'> | undefined;
    for (const path of paths) {
      if (hidden) {
        files.push({ path, ...hidden });
        continue;
      }
      const kind = look(path);
      if (kind === 'broken' && !behaviour.brokenFileMasks) continue;
      const isMask = kind === 'mask' || kind === 'broken';
      if (kind) files.push({ path, state: isMask ? 'mask' : 'effective' });
      hidden = { state: isMask ? 'masked' : 'overridden', by: path };
    }
  }
  return files;
}
