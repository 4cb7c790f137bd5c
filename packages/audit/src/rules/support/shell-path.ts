import { type Bytes, shellWord, toBytes } from '@hierwatch/contracts';
import { commandLine } from '../../remedy/command.ts';
import type { Facts } from '../../rule.ts';

/** A path for a command in advice. It starts with the image's directory, so that a paste cannot act on the host. */
export function shellPath({ tree }: Pick<Facts, 'tree'>, path: Bytes): Bytes {
  if (tree.live) return toBytes(shellWord(path));
  return toBytes(shellWord(path === '/' ? tree.hostPath : tree.hostPath + path));
}

/** Programs to run on a path, for advice. In an image, they first check that no symlink leads out of it. */
export function adviceCommand({ tree }: Pick<Facts, 'tree'>, path: Bytes, programs: string[]): Bytes {
  return toBytes(commandLine(path, programs, tree.live ? '/' : tree.hostPath));
}
