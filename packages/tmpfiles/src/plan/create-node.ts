// The lines that create one inode: f, d, D, v, q, Q, p, L, c and b. A subvolume is taken for the directory that it is.
import { type NodeType, parentPath } from '@hierwatch/contracts';
import type { Line } from '../line.ts';
import { makeWay } from './parents.ts';
import { setPermissions } from './permissions.ts';
import { Refusal } from './refusal.ts';
import { find, notADirectory } from './resolve.ts';
import type { Run } from './run.ts';
import type { NewInode, Node } from './virtual-tree.ts';

export function wrongType({ path, inode }: Node, expected: NodeType): Refusal {
  const spelt = (type: NodeType): string => type.replace('-', ' ');
  return new Refusal('wrong-type', path, `${path} is a ${spelt(inode.type)}, not a ${spelt(expected)}`);
}

function newInode(line: Line, type: NodeType): NewInode {
  if (type === 'symlink') return { type, mode: 0o777, target: line.argument ?? '' };
  const mode = line.mode?.bits ?? (type === 'directory' ? 0o755 : 0o644);
  return { type, mode, ...(line.device && { device: line.device }) };
}

function fill(line: Line, { inode }: Node): void {
  inode.content = { base: undefined, writes: [{ data: line.argument ?? '', append: true }] };
  inode.blame('content', line);
}

/** An `L?` line does nothing while its target is missing. */
function lacksTarget(run: Run, line: Line): boolean {
  if (!line.needsTarget) return false;
  const target = line.argument ?? '';
  return !find(run.tree, target.startsWith('/') ? target : `${parentPath(line.path)}/${target}`, { follow: true });
}

export function createNode(run: Run, line: Line, type: NodeType): void {
  if (lacksTarget(run, line)) return;
  makeWay(run, line, type);
  const { parent, name } = run.locateParent(line.path);
  if (parent.inode.type !== 'directory') {
    // A directory line mistakes this for its own path having the wrong type, which it only warns of.
    run.fail(line, line.path, notADirectory(parent), type !== 'directory' && !line.mayFail);
    return;
  }
  const existing = run.tree.child(parent, name);

  if (existing?.inode.type === type && (type !== 'symlink' || existing.inode.target === line.argument)) {
    if (type === 'file' && line.plus) {
      if (!run.unhindered) run.tree.refuseIfFrozen(existing);
      fill(line, existing);
    }
    setPermissions(run, line, existing, false);
    return;
  }

  if (existing) {
    if (existing.inode.type !== type) run.clashes.push({ line, node: existing, expected: type });
    if (type === 'file') throw wrongType(existing, type);
    if (type === 'directory' || !line.plus) {
      if (existing.inode.type !== type) run.fail(line, existing.path, wrongType(existing, type), false);
      return;
    }
    // systemd first tries to rename a new node over it, and gives up if that is forbidden.
    run.tree.refuseIfFrozen(parent);
    run.tree.refuseIfFrozen(existing);
    run.tree.remove(existing, line);
  }
  const node = run.tree.create(parent, name, newInode(line, type), line);
  if (type === 'file') fill(line, node);
  setPermissions(run, line, node, true);
}
