import type { Bytes, NodeType } from '@hierwatch/contracts';
import {
  isImmutable,
  listXattrs,
  readAcl,
  readFileAttributes,
  readXattr,
  type Stat,
  type Tree,
} from '@hierwatch/linux';
import type { Line } from '../line.ts';
import { type Acl, beyondMode, NO_ACL, toAcl } from './acl.ts';
import type { Content } from './content.ts';

/** What may be shown of an inode: never its content, nor an xattr's value. */
export interface InodeState {
  type: NodeType;
  mode: number;
  uid: number;
  gid: number;
  /** For a symlink. */
  target?: Bytes;
  /** For a device node. */
  device?: { major: number; minor: number };
}

export type Aspect = 'mode' | 'owner' | 'group' | 'content' | 'acl' | 'xattrs' | 'attributes';

/** Where an inode is on disk, and its stat before any line ran. */
export interface Origin {
  tree: Tree;
  path: Bytes;
  stat: Stat;
}

const IMMUTABLE = 0x10;

/** An inode as the lines have left it so far. What is costly is read from disk only when a line asks for it. */
export class Inode {
  readonly type: NodeType;
  readonly device: InodeState['device'];
  mode: number;
  uid: number;
  gid: number;
  /** These four are undefined until a line changes them. The access ACL leaves out the entries that the mode holds. */
  newAccessAcl: Acl | undefined;
  newDefaultAcl: Acl | undefined;
  newAttributes: number | undefined;
  /** An undefined value is a removal. */
  newXattrs: Map<Bytes, Bytes | undefined> | undefined;
  content: Content;
  /** The last line that changed each aspect. Undefined while none has. */
  causes: Partial<Record<Aspect, Line>> | undefined;
  private knownTarget: Bytes | undefined;

  /** An inode that a line creates has no origin. */
  constructor(
    state: InodeState,
    readonly origin?: Origin,
  ) {
    this.type = state.type;
    this.device = state.device;
    this.mode = state.mode;
    this.uid = state.uid;
    this.gid = state.gid;
    this.knownTarget = state.target;
    this.content = { base: origin, writes: [] };
  }

  static fromDisk(origin: Origin): Inode {
    const { type, mode, uid, gid, deviceMajor: major, deviceMinor: minor } = origin.stat;
    const isDevice = type === 'block-device' || type === 'character-device';
    return new Inode({ type, mode, uid, gid, ...(isDevice && { device: { major, minor } }) }, origin);
  }

  recordCause(aspect: Aspect, line: Line): void {
    this.causes = { ...this.causes, [aspect]: line };
  }

  get state(): InodeState {
    const { type, mode, uid, gid, target, device } = this;
    return { type, mode, uid, gid, ...(target !== undefined && { target }), ...(device && { device }) };
  }

  get target(): Bytes | undefined {
    if (this.type === 'symlink') this.knownTarget ??= this.origin?.tree.readLink(this.origin.path);
    return this.knownTarget;
  }

  get accessAcl(): Acl {
    return this.newAccessAcl ?? beyondMode(this.aclOnDisk('access'));
  }

  get defaultAcl(): Acl {
    return this.newDefaultAcl ?? (this.type === 'directory' ? this.aclOnDisk('default') : NO_ACL);
  }

  /** Undefined where the filesystem has none. */
  get attributes(): number | undefined {
    return this.newAttributes ?? (this.origin ? readFileAttributes(this.origin.tree, this.origin.path) : 0);
  }

  get immutable(): boolean {
    if (this.newAttributes !== undefined) return (this.newAttributes & IMMUTABLE) !== 0;
    return this.origin !== undefined && isImmutable(this.origin.tree, this.origin.path);
  }

  xattrNames(): Bytes[] {
    const onDisk = this.origin ? listXattrs(this.origin.tree, this.origin.path) : [];
    return [...new Set([...onDisk, ...(this.newXattrs?.keys() ?? [])])];
  }

  xattr(name: Bytes): Bytes | undefined {
    if (this.newXattrs?.has(name)) return this.newXattrs.get(name);
    return this.origin && readXattr(this.origin.tree, this.origin.path, name);
  }

  setXattr(name: Bytes, value: Bytes | undefined, line: Line): void {
    if (this.xattr(name) === value) return;
    this.newXattrs = (this.newXattrs ?? new Map<Bytes, Bytes | undefined>()).set(name, value);
    this.recordCause('xattrs', line);
  }

  private aclOnDisk(kind: 'access' | 'default'): Acl {
    return this.origin ? toAcl(readAcl(this.origin.tree, this.origin.path, kind)) : NO_ACL;
  }
}
