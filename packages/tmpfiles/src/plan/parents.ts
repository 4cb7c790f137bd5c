// Making way for a creating line: the directories above its path, and with `=` the removal of what has another type.
import { baseName, type NodeType, parentPath, pathComponents } from '@hierwatch/contracts';
import type { Line } from '../line.ts';
import { find, resolve } from './resolve.ts';
import { type Run, refuseDotDot } from './run.ts';
import type { Node } from './virtual-tree.ts';

const PARENT = { type: 'directory', mode: 0o755 } as const;

/** No step is checked here, so a line that is then refused still leaves its parents behind. */
function makeParents({ tree }: Run, line: Line): void {
  let here = tree.root;
  for (const name of pathComponents(parentPath(line.path))) {
    if (!tree.child(here, name)) {
      // systemd follows the mkdir with a chmod, which undoes an inherited setgid bit.
      tree.create(here, name, PARENT, line).inode.mode = PARENT.mode;
    }
    const next = find(tree, name, { follow: true, from: here });
    if (next?.inode.type !== 'directory') return;
    here = next;
  }
}

function removeIfNot(run: Run, line: Line, parent: Node, node: Node, expected: NodeType): void {
  if (node.inode.type !== expected) run.clashes.push({ line, node, expected });
  run.checkStep(parent, node);
  if (node.inode.type !== expected) run.tree.remove(node, line);
}

function replaceWrongTypes(run: Run, line: Line, expected: NodeType | undefined): void {
  const { tree } = run;
  let here = tree.root;
  for (const name of pathComponents(parentPath(line.path))) {
    const entry = tree.child(here, name);
    if (entry) {
      const reached = find(tree, name, { follow: true, from: here }) ?? entry;
      if (reached.inode.type === 'directory') run.checkStep(here, reached);
      else removeIfNot(run, line, here, entry, 'directory');
    }
    if (!tree.child(here, name)) tree.create(here, name, PARENT, line);
    here = resolve(tree, name, { follow: true, from: here });
  }
  const last = expected && line.path !== '/' ? tree.child(here, baseName(line.path)) : undefined;
  if (expected && last) removeIfNot(run, line, here, last, expected);
}

/** `expected` is the type that the line creates, if the line itself tells. */
export function makeWay(run: Run, line: Line, expected: NodeType | undefined): void {
  refuseDotDot(line.path);
  if (line.replaceWrongType) replaceWrongTypes(run, line, expected);
  else makeParents(run, line);
}
