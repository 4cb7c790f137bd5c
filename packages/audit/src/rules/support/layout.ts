import { posix } from 'node:path';
import { type Bytes, parentPath } from '@hierwatch/contracts';
import type { Found, Tree } from '@hierwatch/linux';
import { TYPE_NAMES } from './tmpfiles-comparison.ts';

/** Where a symlink leads; if it dangles, where it points. */
export function destinationOf(tree: Tree, link: Found): Bytes {
  return tree.stat(link.path)?.path ?? posix.resolve(parentPath(link.path), tree.readLink(link.path) ?? '');
}

/** What `lstat` found, such as "a symlink to usr/bin". */
export function describeFound(tree: Tree, found: Found | undefined): Bytes {
  if (!found) return 'nothing';
  return found.stat.type === 'symlink' ? `a symlink to ${tree.readLink(found.path)}` : TYPE_NAMES[found.stat.type];
}
