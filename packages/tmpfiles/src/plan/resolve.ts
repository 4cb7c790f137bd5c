import { type Bytes, joinPath, pathComponents } from '@hierwatch/contracts';
import { ifPresent, Refusal } from './refusal.ts';
import type { Node, VirtualTree } from './virtual-tree.ts';

export interface ResolveOptions {
  /** Whether a symlink in the last place is followed. */
  follow: boolean;
  /** Sees every step, onto a symlink and by `..` too, and may refuse it. */
  checkStep?(from: Node, to: Node): void;
  /** The step after a relative symlink starts at the link's directory. Otherwise it starts at the link. */
  stepsFromLinkDirectory?: boolean;
  /** Where a relative path starts. */
  from?: Node;
}

const MAX_LINKS = 40;

export function notADirectory({ path }: Node): Refusal {
  return new Refusal('wrong-type', path, `${path} is not a directory`);
}

/** Resolves a path inside the root, or throws the Refusal that says where it ends. */
export function resolve(tree: VirtualTree, path: Bytes, options: ResolveOptions): Node {
  const { follow, checkStep, stepsFromLinkDirectory, from } = options;
  const ahead = pathComponents(path).reverse();
  let here = from ?? tree.root;
  let previous = here;
  let lastLink: Node | undefined;
  let linksFollowed = 0;
  const stepOnto = (node: Node): Node => {
    checkStep?.(previous, node);
    previous = node;
    return node;
  };

  for (let name = ahead.pop(); name !== undefined; name = ahead.pop()) {
    if (here.inode.type !== 'directory') throw notADirectory(here);
    if (name === '..') {
      if (here.parent) here = stepOnto(here.parent);
      continue;
    }
    const next = tree.child(here, name);
    if (!next) throw absent(joinPath(here.path, name), lastLink);
    stepOnto(next);
    if (next.inode.type !== 'symlink' || (ahead.length === 0 && !follow)) {
      here = next;
      continue;
    }
    lastLink = next;
    linksFollowed += 1;
    if (linksFollowed > MAX_LINKS) throw new Refusal('invalid-path', next.path, `${next.path} is in a symlink loop`);
    const { target } = next.inode;
    if (target === undefined) throw absent(next.path, undefined);
    if (target.startsWith('/')) here = stepOnto(tree.root);
    else if (stepsFromLinkDirectory) previous = here;
    ahead.push(...pathComponents(target).reverse());
  }
  return here;
}

function absent(path: Bytes, link: Node | undefined): Refusal {
  const route = link ? `, reached through the symlink ${link.path},` : '';
  return new Refusal('no-such-path', path, `${path}${route} does not exist`);
}

/** Like {@link resolve}, but undefined for a missing name. A loop, or a file on the way, is still refused. */
export function resolveIfPresent(tree: VirtualTree, path: Bytes, options: ResolveOptions): Node | undefined {
  return ifPresent(() => resolve(tree, path, options));
}

/** Like {@link resolve}, but undefined for a path that leads nowhere. */
export function find(tree: VirtualTree, path: Bytes, options: ResolveOptions): Node | undefined {
  try {
    return resolve(tree, path, options);
  } catch (error) {
    if (error instanceof Refusal && error.reason !== 'unsafe-transition') return undefined;
    throw error;
  }
}
