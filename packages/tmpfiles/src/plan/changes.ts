// The net difference between the disk and a virtual tree.
import { type Bytes, compareBytes } from '@hierwatch/contracts';
import type { Line, Source } from '../line.ts';
import { aclText } from './acl.ts';
import { isSameContent } from './content.ts';
import { type Aspect, Inode, type InodeState } from './inode.ts';
import type { Run } from './run.ts';
import { attributeLetters } from './set-attributes.ts';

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
}

/** An inode as it is on disk, whatever the lines have done to it. */
export function pristine(inode: Inode): Inode {
  return inode.origin ? Inode.fromDisk(inode.origin) : inode;
}

function aclsOf(inode: Inode): Bytes {
  return [aclText(inode.accessAcl), aclText(inode.defaultAcl).replace(/[^,]+/g, 'default:$&')]
    .filter(Boolean)
    .join(',');
}

/** Each gives undefined if nothing differs, and otherwise the change's detail, which may be empty. */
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
  attributes: (before, { newAttributes }) =>
    newAttributes === undefined || newAttributes === before.attributes ? undefined : attributeLetters(newAttributes),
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

/** Sorted by path. */
export function netChanges(run: Run): Change[] {
  const changes: Change[] = [];
  const gone = new Map(run.tree.removed);
  for (const { path, inode, createdBy } of run.tree.held()) {
    if (!createdBy && !inode.causes) continue;
    const before = createdBy ? gone.get(path)?.inode : inode;
    gone.delete(path);
    run.observe(() => changes.push(...changesAt(run, path, before && pristine(before), inode, createdBy)));
  }
  for (const [path, { inode, line }] of gone) {
    const before = run.observe(() => pristine(inode).state);
    changes.push({ path, action: 'remove', source: line.source, before, after: undefined });
  }
  return changes.sort((a, b) => compareBytes(a.path, b.path));
}
