import { toBytes } from '@hierwatch/contracts';
import { onTestFinished } from 'vitest';
import { Tree } from '../src/index.ts';
import { ScratchRoot } from './scratch-root.ts';

/** A scratch root that is removed when the running test ends. */
export function scratchRoot() {
  const root = new ScratchRoot();
  onTestFinished(() => root.remove());
  return root;
}

/** A Tree that is closed when the running test ends. */
export function openTree(root: { path: string }) {
  const tree = Tree.open(toBytes(root.path));
  onTestFinished(() => tree.close());
  return tree;
}

/** Runs `action` with the effective ids of nobody. Without root, there is nothing to drop. */
export async function withoutPrivileges(action) {
  if (process.geteuid() !== 0) return action();
  process.setegid(65534);
  process.seteuid(65534);
  try {
    return await action();
  } finally {
    process.seteuid(0);
    process.setegid(0);
  }
}
