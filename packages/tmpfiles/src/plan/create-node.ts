// The lines that create one inode: f, d, D, v, q, Q, p, L, c and b. A subvolume is taken for the directory that it is.
import { type Bytes, baseName, type NodeType, parentPath } from '@hierwatch/contracts';
import type { Line } from '../line.ts';
import type { Behaviour } from '../versions.ts';
import { preparePath } from './parents.ts';
import { setPermissions } from './permissions.ts';
import { ifPresent, Refusal } from './refusal.ts';
import { notADirectory, resolve } from './resolve.ts';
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
  inode.recordCause('content', line);
}

/** The path that an `L?` line needs to exist. */
export function requiredTarget({ path, argument = '' }: Line, behaviour: Behaviour): Bytes {
  return argument.startsWith('/') || behaviour.seeksLinkTargetFromRoot ? argument : `${parentPath(path)}/${argument}`;
}

function lacksTarget(run: Run, line: Line): boolean {
  if (!line.needsTarget) return false;
  return ifPresent(() => run.resolveSafely(requiredTarget(line, run.behaviour), false)) === undefined;
}

function locateParent(run: Run, line: Line): { parent: Node; name: Bytes } {
  if (line.type !== 'L' || run.behaviour.checksPathOfLink || line.path === '/') return run.locateParent(line.path);
  return { parent: resolve(run.tree, parentPath(line.path), { follow: true }), name: baseName(line.path) };
}

function applyPermissions(run: Run, line: Line, node: Node, isNew: boolean): void {
  if (line.type !== 'L' || run.behaviour.setsLinkOwner) setPermissions(run, line, node, isNew);
}

/** Old versions accept a symlink to a directory or device in place of one. Returns the node that they then adjust. */
function acceptedThroughLink({ tree, behaviour }: Run, line: Line, link: Node, type: NodeType): Node | undefined {
  const follows = line.device
    ? behaviour.deviceLinesFollowLinks
    : type === 'directory' && behaviour.directoryLinesFollowLinks;
  if (!follows || link.inode.type !== 'symlink') return undefined;
  const target = resolve(tree, link.path, { follow: true });
  if (target.inode.type !== type) return undefined;
  return line.device ? link : target;
}

/** Removes what is in the line's way, if the line allows that. Returns whether the path is now free. */
function removeExisting(run: Run, line: Line, parent: Node, existing: Node, type: NodeType): boolean {
  const { tree, behaviour } = run;
  const hasWrongType = existing.inode.type !== type;
  if (hasWrongType) run.clashes.push({ line, node: existing, expected: type });
  const accepted = acceptedThroughLink(run, line, existing, type);
  if (accepted) {
    setPermissions(run, line, accepted, false);
    return false;
  }
  if (type === 'file' || (type === 'directory' && behaviour.wrongTypeFailsDirectoryLines)) {
    throw wrongType(existing, type);
  }
  if (type === 'directory' || !line.plus) {
    if (hasWrongType) run.fail(line, existing.path, wrongType(existing, type), false);
    return false;
  }
  // systemd first tries to rename a new node over it, and gives up if that is forbidden.
  tree.refuseIfUnwritable(parent);
  tree.refuseIfUnwritable(existing);
  if (existing.inode.type === 'directory' && type !== 'symlink' && !behaviour.nodesReplaceDirectories) {
    throw wrongType(existing, type);
  }
  tree.remove(existing, line);
  return true;
}

export function createNode(run: Run, line: Line, type: NodeType): void {
  preparePath(run, line, type);
  if (lacksTarget(run, line)) return;
  const { parent, name } = locateParent(run, line);
  if (parent.inode.type !== 'directory') {
    // A directory line reports this as if its own path had the wrong type, which may be only a warning.
    const onlyWarns = type === 'directory' && !run.behaviour.wrongTypeFailsDirectoryLines;
    run.fail(line, line.path, notADirectory(parent), !onlyWarns && !line.mayFail);
    return;
  }
  const existing = run.tree.child(parent, name);

  if (existing?.inode.type === type && (type !== 'symlink' || existing.inode.target === line.argument)) {
    if (type === 'file' && line.plus) {
      if (!run.ignoresRefusals) run.tree.refuseIfUnwritable(existing);
      fill(line, existing);
    }
    applyPermissions(run, line, existing, false);
    return;
  }

  if (existing && !removeExisting(run, line, parent, existing, type)) return;
  const node = run.tree.create(parent, name, newInode(line, type), line);
  if (type === 'file') fill(line, node);
  applyPermissions(run, line, node, true);
}
