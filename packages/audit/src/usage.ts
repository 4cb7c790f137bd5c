import { type Bytes, baseName, joinPath, parentPath } from '@hierwatch/contracts';
import {
  type Found,
  isAmong,
  readBoundSockets,
  readOpenFiles,
  readSocketsOfProcesses,
  readSwapAreas,
  type Tree,
} from '@hierwatch/linux';
import { once } from './once.ts';

/** What running processes have in use. They may be using an image too, such as a chroot. Undefined means unknown. */
export interface Usage {
  /** Whether a process has bound this socket, in whatever namespace. */
  isListening(socket: Found): boolean | undefined;
  /** Whether a socket is bound under the very path that systemd-tmpfiles looks for, and so is safe from cleanup. */
  isBoundAtPath(path: Bytes): boolean;
  isOpen(file: Found): boolean | undefined;
  /** None for an image. */
  swapFiles(): Bytes[];
}

export function gatherUsage(tree: Tree, realPath: (path: Bytes) => Bytes): Usage {
  const boundPaths = once(() => (tree.live ? readBoundSockets() : undefined) ?? new Set<Bytes>());
  // The kernel lists the name that the process used, which may lead through a symlink.
  const boundHere = once(
    () => new Set(Array.from(boundPaths(), (path) => joinPath(realPath(parentPath(path)), baseName(path)))),
  );
  const sockets = once(readSocketsOfProcesses);
  const openFiles = once(readOpenFiles);
  return {
    isListening({ path, stat }): boolean | undefined {
      const isListening = boundHere().has(path) || isAmong(sockets(), baseName(path), stat);
      // An image may be a mounted disk of another machine.
      return isListening || (tree.live ? isListening : undefined);
    },
    isBoundAtPath: (path) => boundPaths().has(path),
    isOpen: ({ path, stat }) => isAmong(openFiles(), baseName(path), stat),
    swapFiles: () => (tree.live ? readSwapAreas() : []),
  };
}
