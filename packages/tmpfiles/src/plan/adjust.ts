// The lines that take a pattern and change what exists: w, e, z, Z, t, T, a, A, h and H.
import type { Bytes } from '@hierwatch/contracts';
import { expandGlob, type GlobSource } from '../glob/index.ts';
import type { Line } from '../line.ts';
import { wrongType } from './create-node.ts';
import { setPermissions } from './permissions.ts';
import { ifPresent } from './refusal.ts';
import { find } from './resolve.ts';
import type { Run } from './run.ts';
import { parseAclArgument, setAcl } from './set-acl.ts';
import { setAttributes } from './set-attributes.ts';
import { parseXattrArgument, setXattrs } from './set-xattrs.ts';
import type { Node } from './virtual-tree.ts';
import { writeTo } from './write.ts';

/** A branch that cannot be seen is recorded, and the pattern's other branches go on. */
export function globSource(run: Run): GlobSource {
  const look = (path: Bytes, follow: boolean): Node | undefined => run.observe(() => find(run.tree, path, { follow }));
  return {
    exists: (path) => look(path, false) !== undefined,
    isDirectory: (path) => look(path, true)?.inode.type === 'directory',
    *list(path): Generator<Bytes> {
      const directory = look(path, false);
      if (directory?.inode.type !== 'directory') return;
      const names = run.tree.names(directory);
      try {
        for (let next = run.observe(() => names.next()); next && !next.done; next = run.observe(() => names.next())) {
          yield next.value;
        }
      } finally {
        names.return(undefined);
      }
    },
  };
}

function adjustDirectory(run: Run, line: Line, path: Bytes): void {
  const { existingDirectoryFollowsLinks, wrongTypeFailsDirectoryLines } = run.behaviour;
  const node = ifPresent(() => run.open(path, existingDirectoryFollowsLinks));
  if (node?.inode.type === 'directory') setPermissions(run, line, node, false);
  else if (node) run.fail(line, path, wrongType(node, 'directory'), wrongTypeFailsDirectoryLines && !line.mayFail);
}

/** What a line does to each inode that it reaches. Undefined if it does nothing. */
function actionOf(run: Run, line: Line): ((node: Node) => void) | undefined {
  switch (line.type.toLowerCase()) {
    case 'z':
      return line.mode || line.user || line.group ? (node) => setPermissions(run, line, node, false) : undefined;
    case 'h':
      return (node) => setAttributes(run, line, node);
    case 't': {
      const pairs = parseXattrArgument(line.argument ?? '');
      return (node) => setXattrs(run, line, node, pairs);
    }
    case 'a': {
      const argument = parseAclArgument(run, line);
      return argument && ((node) => setAcl(run, line, node, argument));
    }
    default:
      return undefined;
  }
}

function stepOf(run: Run, line: Line): ((path: Bytes) => void) | undefined {
  if (line.type === 'w') return (path) => writeTo(run, line, path);
  if (line.type === 'e') return (path) => adjustDirectory(run, line, path);
  const act = actionOf(run, line);
  if (!act) return undefined;
  if (!'ZTAH'.includes(line.type)) return (path) => act(run.open(path, false));
  // No version checks the steps below the top.
  return (path) => {
    const top = run.behaviour.checksPathOfRecursiveLines
      ? run.open(path, false)
      : find(run.tree, path, { follow: false });
    if (top) run.tree.forEachFrom(top, (node) => run.attempt(line, node.path, () => act(node)));
  };
}

export function adjust(run: Run, line: Line): void {
  const step = stepOf(run, line);
  if (!step) return;
  for (const path of expandGlob(line.path, globSource(run))) {
    run.observe(() => run.attempt(line, path, () => step(path)));
  }
}
