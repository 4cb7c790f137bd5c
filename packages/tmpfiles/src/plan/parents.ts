// Before a line creates its path: makes the parent directories and, with `=`, removes what has the wrong type.
import { baseName, type NodeType, parentPath, pathComponents } from '@hierwatch/contracts';
import type { Line } from '../line.ts';
import { find, resolve, resolveIfPresent } from './resolve.ts';
import { type Run, refuseDotDot } from './run.ts';

const PARENT = { type: 'directory', mode: 0o755 } as const;

/** No step is checked here, so a line that is then refused still leaves its parents behind. */
function makeParents({ tree, behaviour }: Run, line: Line): void {
  let here = tree.root;
  for (const name of pathComponents(parentPath(line.path))) {
    if (!tree.child(here, name)) {
      const { inode } = tree.create(here, name, PARENT, line);
      if (behaviour.resetsParentMode) inode.mode = PARENT.mode;
    }
    const next = find(tree, name, { follow: true, from: here });
    if (next?.inode.type !== 'directory') return;
    here = next;
  }
}

function replaceWrongTypes(run: Run, line: Line, expected: NodeType | undefined): void {
  const { tree } = run;
  let here = tree.root;
  for (const name of pathComponents(parentPath(line.path))) {
    const entry = tree.child(here, name);
    if (entry) {
      const reached = resolveIfPresent(tree, name, { follow: true, from: here });
      const isInTheWay = reached?.inode.type !== 'directory';
      if (isInTheWay) run.clashes.push({ line, node: entry, expected: 'directory' });
      // A dangling link is removed whoever owns it.
      if (reached) run.checkStep(here, reached);
      if (isInTheWay) tree.remove(entry, line);
    }
    if (!tree.child(here, name)) tree.create(here, name, PARENT, line);
    here = resolve(tree, name, { follow: true, from: here });
  }
  const last = expected && line.path !== '/' ? tree.child(here, baseName(line.path)) : undefined;
  if (!expected || !last || last.inode.type === expected) return;
  // The last step is not checked.
  run.clashes.push({ line, node: last, expected });
  tree.remove(last, line);
}

/** `expected` is the type that the line creates, if that is known from the line alone. */
export function preparePath(run: Run, line: Line, expected: NodeType | undefined): void {
  refuseDotDot(line.path);
  if (line.replaceWrongType) replaceWrongTypes(run, line, expected);
  else makeParents(run, line);
}
