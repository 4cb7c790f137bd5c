import { type Bytes, shellWord, toBytes } from '@hierwatch/contracts';
import type { Facts } from '../../rule.ts';

/** A path for a command in advice. It starts with the image's directory, so that a paste cannot act on the host. */
export function shellPath({ tree }: Pick<Facts, 'tree'>, path: Bytes): Bytes {
  if (tree.live) return toBytes(shellWord(path));
  return toBytes(shellWord(path === '/' ? tree.hostPath : tree.hostPath + path));
}
