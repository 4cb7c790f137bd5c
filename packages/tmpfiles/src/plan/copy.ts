// The C line.
import { type Bytes, isAtOrBelow, joinPath, type NodeType } from '@hierwatch/contracts';
import type { Line } from '../line.ts';
import { wrongType } from './create-node.ts';
import type { Inode } from './inode.ts';
import { preparePath } from './parents.ts';
import { setPermissions } from './permissions.ts';
import { Refusal } from './refusal.ts';
import { find } from './resolve.ts';
import type { Run } from './run.ts';
import type { Node } from './virtual-tree.ts';

const HIDDEN_NAME = /^(?:\.|(?:lost\+found|aquota\.user|aquota\.group)$)/;
const BACKUP_NAME =
  /(?:~|\.(?:bak|old|new|swp|rpm(?:new|save|orig)|ucf-(?:new|old|dist)|dpkg-(?:old|new|tmp|dist|bak|backup|remove)))$/;

function countsAsEmpty({ tree, behaviour }: Run, directory: Node): boolean {
  if (!behaviour.copyIgnoresHiddenFiles) return tree.isEmpty(directory);
  for (const name of tree.names(directory)) if (!HIDDEN_NAME.test(name) && !BACKUP_NAME.test(name)) return false;
  return true;
}

class Copy {
  /** The first existing path of another type where a directory should have been copied. */
  blockedAt: Node | undefined;
  /** The copy of each inode, so that hard links stay hard links. */
  private readonly copies = new Map<Inode, Inode>();

  constructor(
    private readonly run: Run,
    private readonly line: Line,
    private readonly merges: boolean,
  ) {}

  /** Nothing that exists is overwritten. A directory that does is filled if it is empty, or if the line merges. */
  copy(source: Node, parent: Node, name: Bytes): void {
    const { tree } = this.run;
    const existing = tree.child(parent, name);
    const areDirectories = existing?.inode.type === 'directory' && source.inode.type === 'directory';
    if (existing && source.inode.type === 'directory' && !areDirectories) this.blockedAt ??= existing;
    if (existing && !(areDirectories && (this.merges || countsAsEmpty(this.run, existing)))) return;
    const linked = this.copies.get(source.inode);
    const target =
      existing ??
      (linked ? tree.link(parent, name, linked, this.line) : tree.create(parent, name, source.inode.state, this.line));

    if (source.inode.type === 'directory') {
      for (const childName of [...tree.names(source)]) {
        const child = tree.child(source, childName);
        if (child) this.copy(child, target, childName);
      }
    }
    if (!existing) this.copyMetadata(source.inode, target.inode);
  }

  private copyMetadata(source: Inode, copy: Inode): void {
    copy.uid = this.line.user?.id ?? source.uid;
    copy.gid = this.line.group?.id ?? source.gid;
    copy.mode = source.mode;
    copy.content = source.content;
    for (const name of source.xattrNames()) {
      if (name.startsWith('user.')) copy.setXattr(name, source.xattr(name), this.line);
    }
    if (source.type !== 'directory') this.copies.set(source, copy);
  }
}

function findCopySource(run: Run, line: Line): Node | undefined {
  return line.argument === undefined ? undefined : find(run.tree, line.argument, { follow: false });
}

export function copyTree(run: Run, line: Line): void {
  const source = findCopySource(run, line);
  preparePath(run, line, undefined);
  const { parent, name } = run.openParent(line.path);
  // Either this run removed the source, or this version keeps a line whose source is missing.
  if (!source) throw new Refusal('no-such-path', line.argument ?? '', `its source ${line.argument} does not exist`);
  const existing = run.tree.child(parent, name);
  const expected = source.inode.type;
  // A symlink is always copied as a symlink, but most versions then compare the copy with the link's target.
  const follow = run.behaviour.copyComparesWithLinkTarget;
  const comparedType = (): NodeType | undefined => find(run.tree, line.argument ?? '', { follow })?.inode.type;
  if (existing && existing.inode.type !== expected && existing.inode.type !== comparedType()) {
    run.clashes.push({ line, node: existing, expected });
    run.fail(line, existing.path, wrongType(existing, expected), false);
    return;
  }
  if (expected === 'directory' && isAtOrBelow(parent.path, source.path)) {
    throw new Refusal('invalid-path', joinPath(parent.path, name), `${source.path} would be copied into itself`);
  }

  const copier = new Copy(run, line, line.plus && run.behaviour.copyMerges);
  copier.copy(source, parent, name);
  if (copier.blockedAt && run.behaviour.blockedCopyFails) throw wrongType(copier.blockedAt, 'directory');
  const type = comparedType();
  if (!type) throw new Refusal('no-such-path', source.path, `its source ${source.path} leads nowhere`);
  const target = run.tree.child(parent, name);
  // Unlike every other line, C applies its `:` fields to what was there already.
  if (target?.inode.type === type) setPermissions(run, line, target, true);
}
