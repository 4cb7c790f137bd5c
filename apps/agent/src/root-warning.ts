// Notices a --root that is not the top of a Linux system. Every rule would then judge the wrong paths.
// It reads through Tree, so that it changes no atime and triggers no automount.
import { type Bytes, escapeBytes, joinPath, parentPath, shellWord, toBytes } from '@hierwatch/contracts';
import { ifSeen, Tree, UnseenError } from '@hierwatch/linux';
import { terminalColours } from './output/colours.ts';

/** The search for a root below the given directory stops at these limits, so that it stays quick. */
const SEARCH_DEPTH = 3;
const NAMES_PER_DIRECTORY = 200;
const DIRECTORIES_SEARCHED = 100;
const ROOTS_SUGGESTED = 3;

function firstNames(tree: Tree, directory: Bytes, limit: number): Bytes[] {
  const names: Bytes[] = [];
  for (const name of tree.list(directory)) if (names.push(name) >= limit) break;
  return names.sort();
}

/** /etc and /bin alone prove nothing, since /usr/local and many application prefixes have both. */
function looksLikeRoot(tree: Tree, directory: Bytes): boolean {
  const has = (name: string): boolean => tree.lstat(joinPath(directory, name)) !== undefined;
  return has('etc') && (has('usr') || (has('bin') && has('etc/passwd')));
}

/** The roots at the shallowest level that has any. */
function rootsBelow(tree: Tree): Bytes[] {
  let level: Bytes[] = ['/'];
  for (let depth = 0; depth < SEARCH_DEPTH; depth++) {
    level = level
      .slice(0, DIRECTORIES_SEARCHED)
      .flatMap((directory) =>
        (ifSeen(() => firstNames(tree, directory, NAMES_PER_DIRECTORY)) ?? []).map((name) => joinPath(directory, name)),
      )
      .filter((path) => ifSeen(() => tree.lstat(path))?.stat.type === 'directory');
    const roots = level.filter((path) => ifSeen(() => looksLikeRoot(tree, path)));
    if (roots.length > 0) return roots.map((path) => tree.hostPath + path);
  }
  return [];
}

/** The nearest image that holds the directory. The host's own / does not count. */
function rootAbove(hostPath: Bytes): Bytes | undefined {
  const host = Tree.open('/');
  try {
    for (let path = parentPath(hostPath); path !== '/'; path = parentPath(path)) {
      if (ifSeen(() => looksLikeRoot(host, path))) return path;
    }
    return undefined;
  } finally {
    host.close();
  }
}

function causeAndAdvice(tree: Tree): string {
  const names = firstNames(tree, '/', NAMES_PER_DIRECTORY).filter((name) => name !== 'lost+found');
  const flag = (root: Bytes): string => `--root ${shellWord(root)}`;
  const missing = ['/etc', '/usr'].filter((path) => !tree.lstat(path));
  const cause = names.length === 0 ? 'it is empty' : `it has no ${missing.join(' and no ')}`;

  const below = rootsBelow(tree);
  const above = rootAbove(tree.hostPath);
  if (below.length > 0 && !above) {
    const count = below.length === 1 ? 'a root lies' : 'several roots lie';
    return `${cause}, but ${count} below it. Did you mean ${below.slice(0, ROOTS_SUGGESTED).map(flag).join(' or ')}?`;
  }
  if (above) {
    // A root below may be only a service's jail, so the one above comes first.
    const choices = [above, ...below].slice(0, ROOTS_SUGGESTED);
    return `${cause}, and it lies inside a root. Did you mean ${choices.map(flag).join(' or ')}?`;
  }
  if (names.length === 0) return `${cause}. Mount or unpack the image there first.`;
  if (names.includes('oci-layout') || (names.includes('manifest.json') && names.includes('repositories'))) {
    return 'it holds the packed layers of a container image. Unpack them into one directory, and give that.';
  }
  return `${cause}. Give the top of a mounted image or chroot, or leave out --root to audit this host.`;
}

function describeProblem(tree: Tree): string | undefined {
  const root = escapeBytes(tree.hostPath);
  if (!looksLikeRoot(tree, '/'))
    return `${root} does not look like the root of a Linux system: ${causeAndAdvice(tree)}`;
  if (tree.lstat('/usr')?.stat.type === 'directory' && firstNames(tree, '/usr', 1).length === 0) {
    return `${root} is only part of a Linux system: its /usr is empty. If that is a separate partition, mount it too.`;
  }
  return undefined;
}

/** Undefined if the directory looks like a root, or cannot be read. Throws if it cannot be opened at all. */
export function rootWarning(root: string): string | undefined {
  if (root === '/') return undefined;
  const tree = Tree.open(toBytes(root));
  try {
    return tree.live ? undefined : describeProblem(tree);
  } catch (error) {
    // The command itself reports an unreadable place, as a gap.
    if (error instanceof UnseenError) return undefined;
    throw error;
  } finally {
    tree.close();
  }
}

/** Prints the warning, if any, and returns it. It heads text output; with any other format it goes to standard error. */
export function warnAboutRoot({ root, format }: { root: string; format?: string }): string | undefined {
  const warning = rootWarning(root);
  if (warning === undefined) return undefined;
  if (format === 'text') process.stdout.write(`${terminalColours().yellow(`Warning: ${warning}`)}\n\n`);
  else process.stderr.write(`hierwatch-agent: warning: ${warning}\n`);
  return warning;
}
