// The net difference between the disk and a virtual tree.
import { type Bytes, compareBytes, parentPath } from '@hierwatch/contracts';
import type { Line, Source } from '../line.ts';
import { aclText } from './acl.ts';
import { isSameContent } from './content.ts';
import { type Aspect, Inode, type InodeState } from './inode.ts';
import type { RemovalLog } from './removal-log.ts';
import type { Run } from './run.ts';
import { attributeLetters } from './set-attributes.ts';
import type { Node } from './virtual-tree.ts';

export type Action = 'create' | 'remove' | 'replace' | 'write' | `set-${Exclude<Aspect, 'content'>}`;

export interface Change {
  /** Where it happens, after symlinks. */
  path: Bytes;
  action: Action;
  source: Source;
  /** The path at the start and at the end of the whole run. Undefined where it does not exist. */
  before: InodeState | undefined;
  after: InodeState | undefined;
  /** For an ACL or attributes, what they become. For xattrs, the names of those that change. */
  detail?: Bytes;
  /** For a removal, the disk space that it frees. A hard-linked file's space counts for its last name. */
  bytes?: number;
}

/** An inode as it is on disk, whatever the lines have done to it. */
export function asOnDisk(inode: Inode): Inode {
  return inode.origin ? Inode.fromDisk(inode.origin) : inode;
}

function aclsOf(inode: Inode): Bytes {
  return [aclText(inode.accessAcl), aclText(inode.defaultAcl).replace(/[^,]+/g, 'default:$&')]
    .filter(Boolean)
    .join(',');
}

/** Each returns undefined if nothing differs, and otherwise the change's detail, which may be empty. */
const DIFFERENCES: Record<Aspect, (before: Inode, after: Inode) => Bytes | undefined> = {
  mode: (before, after) => (before.mode === after.mode ? undefined : ''),
  owner: (before, after) => (before.uid === after.uid ? undefined : ''),
  group: (before, after) => (before.gid === after.gid ? undefined : ''),
  content: (before, after) => (after.type !== 'file' || isSameContent(before.content, after.content) ? undefined : ''),
  acl: (before, after) => (aclsOf(before) === aclsOf(after) ? undefined : aclsOf(after)),
  xattrs: (before, after) => {
    const names = [...new Set([...before.xattrNames(), ...after.xattrNames()])];
    return (
      names.filter((name) => !name.startsWith('system.') && before.xattr(name) !== after.xattr(name)).join() ||
      undefined
    );
  },
  attributes: (before, { newAttributes }) => {
    if (newAttributes === undefined) return undefined;
    // The filesystem itself manages the extents flag and the flags that have no letter.
    const chosen = (bits: number): Bytes => attributeLetters(bits).replace('e', '');
    return chosen(newAttributes) === chosen(before.attributes ?? 0) ? undefined : attributeLetters(newAttributes);
  },
};

function isSameKind(a: Inode, b: Inode): boolean {
  const isSameDevice = a.device?.major === b.device?.major && a.device?.minor === b.device?.minor;
  return a.type === b.type && a.target === b.target && isSameDevice;
}

function changesAt(run: Run, path: Bytes, before: Inode | undefined, after: Inode, createdBy?: Line): Change[] {
  const states = { before: before?.state, after: after.state };
  if (createdBy && !(before && isSameKind(before, after))) {
    return [{ path, action: before ? 'replace' : 'create', source: createdBy.source, ...states }];
  }
  return (Object.keys(DIFFERENCES) as Aspect[]).flatMap((aspect) => {
    const line = after.causes?.[aspect] ?? createdBy;
    const detail = line && before && run.observe(() => DIFFERENCES[aspect](before, after));
    if (!line || detail === undefined) return [];
    const action: Action = aspect === 'content' ? 'write' : `set-${aspect}`;
    return [{ path, action, source: line.source, ...states, ...(detail && { detail }) }];
  });
}

/** What the disk has where a line created something. */
function replacedOnDisk({ tree }: Run, { path, name }: Node): Inode | undefined {
  if (!tree.gone.has(parentPath(path), name)) return tree.removed.get(path)?.inode;
  const stat = tree.disk.lstat(path)?.stat;
  return stat && Inode.fromDisk({ tree: tree.disk, path, stat });
}

/** Adds what creation did to the removals in the log. Sorted by path. */
export function netChanges(run: Run, removalLog: RemovalLog): { changes: Change[]; totalChanges: number } {
  for (const [path, { inode, line }] of run.tree.removed)
    if (inode.origin) removalLog.add(path, inode.origin.stat, line);
  const others: Change[] = [];
  for (const node of run.tree.held()) {
    const { path, inode, createdBy } = node;
    if (!createdBy && !inode.causes) continue;
    run.observe(() => {
      const before = createdBy ? replacedOnDisk(run, node) : inode;
      if (createdBy && before?.origin) removalLog.markRecreated(path, before.origin.stat, before.type === inode.type);
      others.push(...changesAt(run, path, before && asOnDisk(before), inode, createdBy));
    });
  }
  const changes = others.concat(removalLog.changes()).slice(0, removalLog.maxListed);
  return {
    changes: changes.sort((a, b) => compareBytes(a.path, b.path)),
    totalChanges: others.length + removalLog.count,
  };
}
