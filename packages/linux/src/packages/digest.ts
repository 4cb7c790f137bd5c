import { createHash, type Hash } from 'node:crypto';
import type { Bytes } from '@hierwatch/contracts';
import type { Tree } from '../tree.ts';
import { md5 } from './md5.ts';

/** A file's digest in hex; undefined if this host cannot compute that kind. Moves no atime. Throws UnseenError. */
export function hashFile(tree: Tree, path: Bytes, algorithm: string): string | undefined {
  let hash: Hash;
  try {
    hash = createHash(algorithm);
  } catch {
    return algorithm === 'md5' ? md5(tree.readChunks(path)) : undefined;
  }
  for (const chunk of tree.readChunks(path)) hash.update(chunk, 'latin1');
  return hash.digest('hex');
}
