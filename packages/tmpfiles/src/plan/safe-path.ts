// systemd's check for an "unsafe path transition": a step from what a user owns to what somebody else owns.
import type { Bytes } from '@hierwatch/contracts';
import type { Tree } from '@hierwatch/linux';
import type { Behaviour } from '../versions.ts';
import { find } from './resolve.ts';
import { type Node, VirtualTree } from './virtual-tree.ts';

/** A user could have planted anything in their own directory, so systemd accepts there only what is theirs too. */
export function isSafeStep(from: Node, to: Node): boolean {
  return from.inode.uid === 0 || from.inode.uid === to.inode.uid;
}

/** Whether every step to a directory on disk is safe. Throws UnseenError. */
export function isSafePath(disk: Tree, directory: Bytes, behaviour: Behaviour): boolean {
  const tree = new VirtualTree(disk, {
    leaveOut: new Set(),
    maxPathsPerLine: 0,
    respectsReadOnlyMounts: false,
    unseen() {},
  });
  let isSafe = true;
  find(tree, directory, {
    follow: true,
    stepsFromLinkDirectory: behaviour.checksStepsFromLinkDirectory,
    checkStep: (from, to) => {
      isSafe &&= isSafeStep(from, to);
    },
  });
  return isSafe;
}
