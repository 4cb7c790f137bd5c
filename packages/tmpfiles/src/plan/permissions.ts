import type { Line, ModeField, OwnerField } from '../line.ts';
import type { Inode } from './inode.ts';
import { Refusal } from './refusal.ts';
import type { Run } from './run.ts';
import type { Node } from './virtual-tree.ts';

/** `~` drops each of read, write and execute that nobody has, and the special bits of all but a directory. */
function maskedMode(bits: number, inode: Inode): number {
  let mode = inode.type === 'directory' ? bits : bits & 0o777;
  for (const right of [0o444, 0o222, 0o111]) if ((inode.mode & right) === 0) mode &= ~right;
  return mode;
}

export function refuseIfHardLinked(run: Run, { inode, path }: Node): void {
  if (run.ignoresRefusals || (run.options.protectedHardlinks ?? true)) return;
  if (inode.type === 'directory' || (inode.origin?.stat.links ?? 1) < 2) return;
  throw new Refusal('hard-link', path, `${path} has several hard links, and fs.protected_hardlinks is off`);
}

/** Applies a line's mode, user and group. Fields with `:` count only if the inode `isNew`. */
export function setPermissions(run: Run, line: Line, node: Node, isNew: boolean): void {
  if (!line.mode && !line.user && !line.group) return;
  refuseIfHardLinked(run, node);
  const { inode } = node;
  const inForce = <Field extends ModeField | OwnerField>(field: Field | undefined): Field | undefined =>
    isNew || !field?.createOnly ? field : undefined;

  const uid = inForce(line.user)?.id ?? inode.uid;
  const gid = inForce(line.group)?.id ?? inode.gid;
  const field = inode.type === 'symlink' ? undefined : inForce(line.mode);
  const mode = field?.masked ? maskedMode(field.bits, inode) : (field?.bits ?? inode.mode);
  const changesOwner = uid !== inode.uid || gid !== inode.gid;
  if (!changesOwner && mode === inode.mode) return;

  if (!run.ignoresRefusals) run.tree.refuseIfUnwritable(node);
  // A chown drops file capabilities. It drops setuid too, but systemd sets the mode again afterwards.
  if (changesOwner && inode.type === 'file') inode.setXattr('security.capability', undefined, line);
  if (mode !== inode.mode) inode.recordCause('mode', line);
  if (uid !== inode.uid) inode.recordCause('owner', line);
  if (gid !== inode.gid) inode.recordCause('group', line);
  inode.mode = mode;
  inode.uid = uid;
  inode.gid = gid;
}
